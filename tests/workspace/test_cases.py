import os
import sqlite3
import stat
import threading
from contextlib import closing

import numpy as np
import pytest

from core.errors import InputError
from core.recording import Event, Recording
from core.settings import Settings
from ecg_dashboard.workspace import Workspace, default_workspace, schema


def noise(seed=0, dtype=np.float64, **details):
    signals = np.random.default_rng(seed).normal(size=(2, 5000)).astype(dtype)
    signals[1, 100:200] = np.nan
    return Recording(signals, 250, ["I", "V2"], **details)


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "a workspace? #1")


def stored_files(workspace):
    return sorted(path for path in workspace.root.rglob("*") if path.is_file())


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_signals_come_back_exactly_and_memory_mapped(workspace, dtype):
    events = [Event(3.5, "inflation", "balloon")]
    given = noise(dtype=dtype, events=events, name="ré", sex="female", age_years=61, notes=["a note"])
    case = workspace.add_case("One", given, noise(1), study_checksums={"one.dat": "abc"})

    reopened = Workspace(workspace.root)
    found = reopened.recording(reopened.case(case.id), "study")
    assert found.signals_mv.dtype == dtype
    assert found.signals_mv.tobytes() == given.signals_mv.tobytes()
    assert isinstance(found.signals_mv.base, np.memmap) and not found.signals_mv.flags.writeable
    for name in ("fs_hz", "leads", "events", "name", "sex", "age_years", "notes", "simulated"):
        assert getattr(found, name) == getattr(given, name)
    assert reopened.case(case.id) == case
    assert case.study.checksums == {"one.dat": "abc"}
    np.testing.assert_array_equal(reopened.recording(case, "control").signals_mv, noise(1).signals_mv)


def test_a_transposed_or_cut_array_is_stored_by_value(workspace):
    given = Recording(np.arange(3000.0).reshape(1000, 3).T[:, 10:], 250, ["I", "II", "III"])
    case = workspace.add_case("Cut", given)
    np.testing.assert_array_equal(workspace.recording(case).signals_mv, given.signals_mv)


def test_details_can_be_changed(workspace):
    case = workspace.add_case("One", noise(sex="male"), inflation_s=np.float32(2), prior_mi=np.True_)
    assert (case.inflation_s, case.prior_mi, case.sex) == (2, True, "male")
    settings = Settings(preset="published")
    workspace.update_case(case.id, name=" Two ", settings=settings, sex="female", control=noise(1))
    changed = workspace.case(case.id)
    assert (changed.name, changed.settings, changed.inflation_s) == ("Two", settings, 2)
    assert workspace.recording(changed).sex == "female"

    workspace.update_case(case.id, control=None)
    assert len(list(workspace.root.glob("recordings/*"))) == 1


def test_search_takes_its_text_literally(workspace):
    for name in ("Müller 100%", "O'Neil; DROP TABLE cases", "under_score"):
        workspace.add_case(name, noise(), artery="LAD" if "%" in name else None)
    found = {
        text: [case.name for case in workspace.cases(text)] for text in ("%", "_", "lad MÜL", "o'n", "x")
    }
    assert found == {
        "%": ["Müller 100%"],
        "_": ["under_score"],
        "lad MÜL": ["Müller 100%"],
        "o'n": ["O'Neil; DROP TABLE cases"],
        "x": [],
    }


@pytest.mark.parametrize(
    ("name", "details", "message"),
    [
        (" ", {}, "needs a name"),
        ("One", {"inflation_s": 10, "deflation_s": 5}, "not after inflation"),
        ("One", {"inflation_s": 21}, "outside the recording"),
        ("One", {"inflation_s": float("nan")}, "outside the recording"),
        ("One", {"sex": "m"}, "male or female"),
    ],
)
def test_a_refused_case_leaves_nothing(workspace, name, details, message):
    before = stored_files(workspace)
    with pytest.raises(InputError, match=message):
        workspace.add_case(name, noise(), **details)
    assert stored_files(workspace) == before and workspace.cases() == []


def test_a_case_is_stored_with_its_extra_rows_or_not_at_all(workspace):
    def fail(connection, case_id):
        raise InputError("damaged archive")

    before = stored_files(workspace)
    with pytest.raises(InputError, match="damaged"):
        workspace.add_case("One", noise(), also=fail)
    assert stored_files(workspace) == before and workspace.cases() == []


def test_many_makers_of_one_source_get_one_case(workspace):
    made = []
    threads = [
        threading.Thread(target=lambda: made.append(workspace.add_case("Demo", noise(), source="demo")))
        for _ in range(6)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert made == [workspace.case_from("demo")] * 6
    assert len(list(workspace.root.glob("recordings/*"))) == 1


def test_a_deleted_case_leaves_no_trace(workspace):
    kept = workspace.add_case("Kept", noise(1))
    case = workspace.add_case("Zebedee Quill", noise(name="quill.dat"), noise(2))
    workspace.shelf(case).put("result", {"d_w": np.ones(3)})
    workspace.shelf(kept).put("result", {"d_w": np.ones(3)})
    workspace.delete_case(case.id)

    with pytest.raises(InputError, match="no such case"):
        workspace.case(case.id)
    assert workspace.shelf(case).get("result") is None
    assert workspace.shelf(kept).get("result") is not None
    assert [path.stem for path in workspace.root.glob("recordings/*")] == [kept.study.id]
    assert not any(b"quill" in path.read_bytes().lower() for path in stored_files(workspace))


def test_everything_is_private_whatever_the_umask(tmp_path):
    (tmp_path / "open").mkdir(mode=0o777)
    before = os.umask(0)
    try:
        workspace = Workspace(tmp_path / "open")
        workspace.shelf(workspace.add_case("One", noise())).put("result", {"d_w": np.ones(3)})
    finally:
        os.umask(before)
    modes = {stat.S_IMODE(path.stat().st_mode) for path in (workspace.root, *workspace.root.rglob("*"))}
    assert modes == {0o600, 0o700}


def test_a_newer_format_is_refused_and_left_alone(workspace):
    with closing(sqlite3.connect(workspace.root / "workspace.sqlite")) as database:
        database.execute("PRAGMA user_version = 99")
    before = (workspace.root / "workspace.sqlite").read_bytes()
    with pytest.raises(InputError, match=r"format 99.*Upgrade"):
        Workspace(workspace.root)
    assert (workspace.root / "workspace.sqlite").read_bytes() == before


def test_a_migration_applies_whole_or_not_at_all(workspace, monkeypatch):
    case = workspace.add_case("One", noise())
    released, step = schema.MIGRATIONS, ("CREATE TABLE later (value)",)
    monkeypatch.setattr(schema, "MIGRATIONS", (*released, (*step, "not SQL")))
    with pytest.raises(InputError):
        Workspace(workspace.root)
    monkeypatch.setattr(schema, "MIGRATIONS", (*released, step))
    with Workspace(workspace.root).reading() as database:
        assert schema.stored_format(database) == len(released) + 1
    assert workspace.case(case.id) == case


def test_unusable_folders_are_refused_plainly(tmp_path):
    (tmp_path / "file").write_text("x")
    (tmp_path / "damaged").mkdir()
    (tmp_path / "damaged" / "workspace.sqlite").write_text("not a database" * 100)
    (tmp_path / "mine" / "recordings").mkdir(parents=True)
    (tmp_path / "mine" / "recordings" / "precious.npy").write_text("x")
    for name, message in [("file", "cannot be opened"), ("damaged", "backup"), ("mine", "empty folder")]:
        with pytest.raises(InputError, match=message):
            Workspace(tmp_path / name)
    assert (tmp_path / "mine" / "recordings" / "precious.npy").exists()


def test_a_cut_signal_file_is_reported(workspace):
    case = workspace.add_case("One", noise())
    (path,) = workspace.root.glob("recordings/*")
    os.truncate(path, 1000)
    with pytest.raises(InputError, match="missing or damaged"):
        workspace.recording(case)


def test_sweeping_spares_an_upload_in_progress(workspace):
    for name in ("old", "active"):
        (workspace.folder("uploads") / name).mkdir()
        (workspace.folder("uploads") / name / "part").write_text("x")
        os.utime(workspace.folder("uploads") / name, (0, 0))
    os.utime(workspace.folder("uploads") / "old" / "part", (0, 0))
    workspace.sweep()
    assert [path.name for path in workspace.folder("uploads").iterdir()] == ["active"]


def test_the_environment_names_the_default(tmp_path, monkeypatch):
    monkeypatch.setenv("ECG_DASHBOARD_WORKSPACE", str(tmp_path / "named"))
    assert default_workspace().root == tmp_path / "named"
    monkeypatch.setenv("ECG_DASHBOARD_CACHE_MB", "lots")
    with pytest.raises(InputError, match="ECG_DASHBOARD_CACHE_MB is 'lots'"):
        default_workspace()
