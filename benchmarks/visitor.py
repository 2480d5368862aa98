"""A user without a browser: sends the requests that Dash's renderer would."""

import itertools
import json
import re
import time
from collections.abc import Iterator
from typing import Any

import requests

from ecg_dashboard.pages.screen import Shell

Layout = dict[str, dict[str, Any]]
"""Component id -> its properties."""


def _name(component_id: Any) -> str:
    is_pattern = isinstance(component_id, dict)
    return json.dumps(component_id, sort_keys=True, separators=(",", ":")) if is_pattern else component_id


def _components(tree: Any) -> Iterator[dict[str, Any]]:
    if isinstance(tree, dict):
        if "id" in tree.get("props", {}):
            yield tree["props"]
        tree = list(tree.values())
    if isinstance(tree, list):
        for branch in tree:
            yield from _components(branch)


class Visitor:
    def __init__(self, url: str, password: str) -> None:
        self._url = url
        self._session = requests.Session()
        self.times_s: list[float] = []
        page = self.send("POST", "/login", data={"password": password}).text
        (config,) = re.findall(r'id="_dash-config"[^>]*>(.*?)</script>', page)
        self._query = {"endId": json.loads(config)["end_id"]}
        self._callbacks = self.send("GET", "/_dash-dependencies").json()

    def send(self, method: str, path: str, **options: Any) -> requests.Response:
        start = time.perf_counter()
        # Without keep-alive: a browser repeats a request that meets a closing connection, and this does not.
        answer = self._session.request(method, self._url + path, headers={"Connection": "close"}, **options)
        self.times_s.append(time.perf_counter() - start)
        answer.raise_for_status()
        return answer

    def _post(self, call: dict[str, Any], **query: str) -> dict[str, Any]:
        answer = self.send("POST", "/_dash-update-component", json=call, params=self._query | query).json()
        if Shell.COMMAND in answer.get("sideUpdate", {}):
            raise RuntimeError(f"A callback failed: {answer['sideUpdate']}")
        return dict(answer)

    def _call(self, callback: dict[str, Any], layout: Layout) -> dict[str, Any]:
        def filled(specs: list[dict[str, str]]) -> list[dict[str, Any]]:
            return [spec | {"value": layout[spec["id"]].get(spec["property"])} for spec in specs]

        named = [output.rsplit(".", 1) for output in callback["output"].strip(".").split("...")]
        outputs = [{"id": name, "property": prop} for name, prop in named]
        call = {
            "output": callback["output"],
            "outputs": outputs if callback["output"].startswith("..") else outputs[0],
            "inputs": filled(callback["inputs"]),
            "state": filled(callback["state"]),
            "changedPropIds": [],
        }
        return dict(self._post(call)["response"])

    def _screen(self, case_id: str) -> Layout:
        (callback,) = [one for one in self._callbacks if one["output"] == f"{Shell.PAGE}.children"]
        route = {"path": "/explore", "query": {"case": case_id}, "visit": "1"}
        page = self._call(callback, {Shell.ROUTE: {"data": route}})
        return {_name(props["id"]): props for props in _components(page)}

    def _follow_job(self, ticket: dict[str, Any]) -> None:
        (callback,) = [one for one in self._callbacks if one.get("background")]
        call = {
            "output": callback["output"],
            "outputs": {"id": ticket["id"] | {"job": "outcome"}, "property": "data"},
            "inputs": [{"id": ticket["id"], "property": "data", "value": ticket["data"]}],
            "changedPropIds": [],
        }
        handles, polls = self._post(call), itertools.count(1)
        while "response" not in (
            answer := self._post(call, cacheKey=handles["cacheKey"], job=handles["job"])
        ):
            slowing_ms = min(max(next(polls) - 15, 0) * 60, 900)  # as assets/jobs.js does
            time.sleep((callback["background"]["interval"] + slowing_ms) / 1000)
        if not any(outcome["data"] for outcome in answer["response"].values()):
            raise RuntimeError(f"A job failed: {answer['sideUpdate']}")

    def explore(self, case_id: str) -> dict[str, Any]:
        """Opens Explore, waiting for the analysis if need be. Returns all that the server drew on it."""
        layout = self._screen(case_id)
        if tickets := [props for name, props in layout.items() if '"job":"ticket"' in name]:
            self._follow_job(tickets[0])
            layout = self._screen(case_id)
        drawn: dict[str, Any] = {}
        for callback in self._callbacks:
            needed = {spec["id"] for spec in (*callback["inputs"], *callback["state"])}
            is_here = callback["output"].strip(".").split(".")[0] in layout and needed <= layout.keys()
            if is_here and Shell.VIEW in needed and not callback["prevent_initial_call"]:
                drawn |= self._call(callback, layout)
        return drawn
