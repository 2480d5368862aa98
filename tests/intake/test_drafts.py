"""From uploaded files and a filled form to a stored case."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.corrections import ExcludeSpan
from core.errors import InputError
from core.pipeline.inputs import Occlusion, checked_occlusion
from core.recording import Event, Recording
from ecg_dashboard.intake import preparing, saving, uploads
from ecg_dashboard.intake.draft import NO_CONTROL, OWN_SPAN, load_draft, new_draft, shown_name
from ecg_dashboard.intake.form import draft_of_case
from ecg_dashboard.intake.preview import COLUMNS, envelope
from ecg_dashboard.workspace import Workspace, corrections

FS_HZ = 250
EVENTS = (Event(100, "inflation"), Event(130, "contrast"), Event(160, "deflation"))
SIGNALS_MV = np.random.default_rng(0).normal(size=(2, 200 * FS_HZ)).astype(np.float32)


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace")


@pytest.fixture
def case(workspace):
    study = Recording(SIGNALS_MV, FS_HZ, ["I", "II"], events=EVENTS)
    return workspace.add_case("Marked", study, study.span(0, 90))


def saved(workspace, case, **form):
    draft = draft_of_case(workspace, case.id)
    draft.form |= form
    draft.save()
    return workspace.case(saving.save(workspace, {"draft": draft.id}, lambda *_: None)["case"])


def occlusion_of(workspace, case):
    active = corrections.active(workspace, case.id)
    return checked_occlusion(workspace.recording(case), case.inflation_s, case.deflation_s, active, [])


@pytest.mark.parametrize(
    ("inflation", "deflation", "expected"),
    [("1:30", "150,5 s", (90, 150.5)), ("100", "", (100, None)), ("", "", (None, None))],
)
def test_the_typed_times_outrank_the_files_events_even_when_empty(
    workspace, case, inflation, deflation, expected
):
    edited = saved(workspace, case, inflation=inflation, deflation=deflation)
    assert (edited.id, occlusion_of(workspace, edited)) == (case.id, Occlusion(*expected))
    again = saved(workspace, edited, inflation="20", deflation="30")
    assert occlusion_of(workspace, again) == Occlusion(20, 30)


def test_a_span_becomes_a_case_whose_times_and_events_start_anew(workspace, case):
    part = saved(workspace, case, span_start="80", span_end="3:00")
    assert part.id != case.id and workspace.case(case.id) == case
    assert occlusion_of(workspace, part) == Occlusion(20, 80)
    assert Event(50, "contrast") in part.study.events
    np.testing.assert_array_equal(
        workspace.recording(part).signals_mv, SIGNALS_MV[:, 80 * FS_HZ : 180 * FS_HZ]
    )


@pytest.mark.parametrize("control", [{"control": NO_CONTROL}, {"control": OWN_SPAN, "control_end": "70"}])
def test_another_control_undoes_only_the_corrections_made_on_the_old_one(workspace, case, control):
    on_study, on_control = ExcludeSpan("study", 1, 2), ExcludeSpan("control", 1, 2)
    for correction in (on_study, on_control):
        corrections.add(workspace, case.id, correction)
    saved(workspace, case, name="Renamed")
    assert corrections.active(workspace, case.id) == (on_study, on_control)
    saved(workspace, case, **control)
    assert corrections.active(workspace, case.id) == (on_study,)


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ({"inflation": "soon"}, "Inflation: "),
        ({"inflation": "170"}, "not before deflation"),
        ({"deflation": "5:00"}, "300"),
        ({"span_start": "120"}, "outside the span to analyze"),
        ({"control": OWN_SPAN}, "span is not set"),
        ({"control": OWN_SPAN, "control_start": "10"}, "overlaps the occlusion"),
        ({"age": "old"}, "Age: "),
        ({"name": " "}, "needs a name"),
    ],
)
def test_a_form_that_cannot_be_right_changes_nothing(workspace, case, form, message):
    with pytest.raises(InputError, match=message):
        saved(workspace, case, **form)
    assert workspace.cases() == [case] and not corrections.log(workspace, case.id)


@pytest.mark.parametrize(
    ("names", "study", "control"),
    [
        (["baseline.csv", "pci.csv"], "pci.csv", "baseline.csv"),
        (["7_Control.csv", "7_study.csv"], "7_study.csv", "7_Control.csv"),
        (["a.csv", "b.csv"], "a.csv", None),
        (["arrest.csv", "b.csv"], "arrest.csv", None),
        (["pci.csv", "rest 1.csv", "rest 2.csv"], "pci.csv", None),
    ],
)
def test_files_are_paired_only_where_their_names_leave_no_doubt(workspace, names, study, control):
    folder = uploads.folder(workspace, uploads.begin(workspace, [(name, 1) for name in names]))
    for name in names:
        np.savetxt(folder / name, SIGNALS_MV[0, :2000], fmt="%.3f")
    draft = new_draft(workspace)
    draft.take(folder, "study")
    preparing.prepare(workspace, {"draft": draft.id}, lambda *_: None)
    chosen = map(load_draft(workspace, draft.id).member, preparing.ROLES)
    assert [member and shown_name(member) for member in chosen] == [study, control]


@given(st.integers(0, 198), st.integers(1, 200))
def test_the_preview_keeps_the_extremes_of_any_stretch(start_s, length_s):
    end_s = min(start_s + length_s, 200)
    shown = envelope(Recording(SIGNALS_MV, FS_HZ, ["I", "II"]), 1, start_s, end_s)
    stretch = SIGNALS_MV[1, start_s * FS_HZ : end_s * FS_HZ]
    assert len(shown["low"]) <= COLUMNS
    np.testing.assert_allclose(
        [min(shown["low"]), max(shown["high"])], [stretch.min(), stretch.max()], rtol=1e-4
    )
