"""The routes behind the ECG paper: tiles of signal and the lists out, corrections in."""

from collections.abc import Mapping
from typing import Any

from flask import Flask, Response, jsonify, request

from core.corrections import from_dict
from core.errors import InputError
from ecg_dashboard.pages.review import editing, lists
from ecg_dashboard.pages.review.paper_data import tile
from ecg_dashboard.workspace import Workspace, corrections

_LONGEST_TILE_S = 120
_MOST_POINTS = 50_000
_LATEST_S = 1e9


def register(server: Flask, workspace: Workspace) -> None:
    @server.get("/api/review/paper")
    def paper_tile() -> Response:
        asked = request.args
        case = workspace.case(asked.get("case", ""))
        role, band = (
            _one_of(asked, "recording", "study", "control"),
            _one_of(asked, "band", "raw", "filtered"),
        )
        recording = workspace.recording(case, role)
        start_s = _number(asked, "start_s", 0, recording.duration_s)
        end_s = _number(asked, "end_s", start_s, start_s + _LONGEST_TILE_S)
        points = int(_number(asked, "points", 2, _MOST_POINTS))
        if (analysis := workspace.result(case)) is None:
            return Response(status=204)  # it is being computed again, which is no error
        return jsonify(tile(recording, analysis, role, band, (start_s, end_s), points))

    @server.get("/api/review/lists")
    def both_lists() -> Response:
        case = workspace.case(request.args.get("case", ""))
        entries, analysis = corrections.log(workspace, case.id), workspace.result(case)
        queue = None  # while the result is being computed again
        if analysis is not None:
            reviewed = corrections.reviewed(workspace, case.id)
            queue = lists.queue_rows(lists.doubtful_windows(analysis, request.args.get("lead", ""), reviewed))
        log = lists.log_rows(entries, analysis.notes if analysis else ())
        return jsonify(queue=queue, log=log, history=editing.history(entries))

    @server.post("/api/review/log")
    def add_to_log() -> Response:
        sent = _sent()
        case, action = (
            workspace.case(sent.get("case", "")),
            _one_of(sent, "action", "correct", "undo", "redo"),
        )
        if action == "correct":
            editing.correct(workspace, case, from_dict(sent.get("correction")))
        else:
            turn = editing.undo if action == "undo" else editing.redo
            turn(workspace, case, int(_number(sent, "number", 1, 2**31)))
        return jsonify(editing.history(corrections.log(workspace, case.id)))

    @server.post("/api/review/reviewed")
    def mark_as_reviewed() -> Response:
        sent = _sent()
        case = workspace.case(sent.get("case", ""))
        role, time_s = _one_of(sent, "recording", "study", "control"), _number(sent, "time_s", 0, _LATEST_S)
        window = corrections.ReviewedWindow(role, str(sent.get("lead")), time_s)
        corrections.set_reviewed(workspace, case.id, window, _one_of(sent, "is_reviewed", True, False))
        return jsonify({})


def _sent() -> dict[str, Any]:
    sent = request.get_json(silent=True)
    if not isinstance(sent, dict):
        raise _refusal("content")
    return sent


def _one_of(values: Mapping[str, Any], name: str, *choices: object) -> Any:
    if values.get(name) not in choices:
        raise _refusal(name)
    return values[name]


def _number(values: Mapping[str, Any], name: str, low: float, high: float) -> float:
    try:
        value = float(values[name])
    except (KeyError, TypeError, ValueError, OverflowError):
        raise _refusal(name) from None
    if not low <= value <= high:
        raise _refusal(name)
    return value


def _refusal(name: str) -> InputError:
    return InputError(f"The request's {name} is missing or not valid. Reload the page.")
