import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.corrections import ExcludeLead, RemoveBeat
from core.errors import InputError
from core.recording import Recording
from ecg_dashboard.workspace import Workspace, corrections
from ecg_dashboard.workspace.corrections import ReviewedWindow
from tests.cases import add_ptb_case


def add_small_case(workspace):
    return workspace.add_case("Small", Recording(np.zeros((2, 1500)), 250, ["I", "II"]))


@pytest.fixture
def case(workspace):
    return add_small_case(workspace)


def removal(number):
    return RemoveBeat("study", float(number))


@given(st.lists(st.sampled_from(["correct", "undo", "redo"]), max_size=10))
def test_undo_and_redo_behave_like_an_editors_two_stacks(workspace, actions):
    case, done, undone, earlier = add_small_case(workspace), [], [], []
    for step, action in enumerate(actions):
        if action == "correct":
            corrections.add(workspace, case.id, removal(step))
            done, undone = [*done, removal(step)], []
        else:
            source, target = (done, undone) if action == "undo" else (undone, done)
            number = getattr(corrections, f"next_{action}")(earlier)
            assert (number is not None) == bool(source)
            if source:
                assert getattr(corrections, action)(workspace, case.id, number)
                target.append(source.pop())
        entries = corrections.log(workspace, case.id)
        assert entries[: len(earlier)] == earlier
        assert list(corrections.active(workspace, case.id)) == done
        earlier = entries


def test_an_undo_from_a_stale_tab_touches_only_the_entry_that_it_names(workspace, case):
    first = corrections.add(workspace, case.id, removal(1))
    corrections.add(workspace, case.id, removal(2))
    assert corrections.undo(workspace, case.id, first)
    assert not corrections.undo(workspace, case.id, first)
    assert corrections.active(workspace, case.id) == (removal(2),)
    corrections.redo(workspace, case.id, first)
    assert corrections.active(workspace, case.id) == (removal(1), removal(2))
    with pytest.raises(InputError, match="no correction numbered 3"):
        corrections.undo(workspace, case.id, 3)


def test_writers_at_once_lose_nothing(workspace, case):
    with ThreadPoolExecutor(4) as pool:
        numbers = pool.map(
            lambda k: corrections.add(Workspace(workspace.root), case.id, removal(k)), range(24)
        )
        assert sorted(numbers) == list(range(1, 25))
    assert set(corrections.active(workspace, case.id)) == {removal(k) for k in range(24)}


def test_a_process_that_dies_within_an_entry_leaves_the_log_whole(workspace, case):
    corrections.add(workspace, case.id, removal(1))
    script = """
import os, sys
from core.corrections import RemoveBeat
from ecg_dashboard.workspace import Workspace, corrections
insert = corrections.insert_entries
corrections.insert_entries = lambda *given: (insert(*given), os._exit(9))
corrections.add(Workspace(sys.argv[1]), sys.argv[2], RemoveBeat("study", 2.0))
"""
    assert subprocess.run([sys.executable, "-c", script, workspace.root, case.id]).returncode == 9
    assert corrections.add(workspace, case.id, removal(3)) == 2
    assert corrections.active(workspace, case.id) == (removal(1), removal(3))


def test_the_log_outlives_new_settings_and_a_cleared_cache_but_not_its_case(tmp_path):
    workspace = Workspace(tmp_path)
    case = add_ptb_case(workspace)
    corrections.add(workspace, case.id, ExcludeLead("I"))
    workspace.update_case(case.id, settings=replace(case.settings, preset="published"))
    workspace.cache.clear()
    assert corrections.active(Workspace(workspace.root), case.id) == (ExcludeLead("I"),)
    with pytest.raises(sqlite3.IntegrityError, match="append-only"), workspace.transaction() as connection:
        connection.execute("UPDATE corrections SET action = 'undo' WHERE case_id = ?", [case.id])
    workspace.delete_case(case.id)
    assert corrections.log(workspace, case.id) == []
    with pytest.raises(InputError, match="deleted"):
        corrections.add(workspace, case.id, removal(1))


def test_windows_are_marked_and_unmarked(workspace, case):
    windows = [ReviewedWindow("control", "PC1", 12.5), ReviewedWindow("study", "II", 0.1 + 0.2)]
    for window in (*windows, *windows):
        corrections.set_reviewed(workspace, case.id, window, True)
    corrections.set_reviewed(workspace, case.id, windows[0], False)
    assert corrections.reviewed(workspace, case.id) == [("study", "II", 0.3)]
