import edfio
import numpy as np
import pytest

from core.io.source import event_from_text
from tests.io.checks import asked, assert_same, marks, read, refusal, warned
from tests.io.writers import write_edf


def with_last_records_at(path, variant, *starts_s):
    content = path.read_bytes().replace(b"EDF+C", variant)
    for old_s, new_s in zip((4, 3), starts_s[::-1], strict=True):
        content = content.replace(b"+%d\x14\x14" % old_s, b"+%d\x14\x14" % new_s)
    path.write_bytes(content)
    return path


@pytest.mark.parametrize("name", ["a.edf", "a.bdf"])
def test_annotations_become_events(name, three, tmp_path):
    notes = [(1.25, None, "Balloon inflation"), (2, None, "Übelkeit"), (4.5, None, "DEFLATION")]
    reading = read(write_edf(tmp_path / name, *three, annotations=notes))
    assert marks(reading) == [(1.25, "inflation"), (2, "note"), (4.5, "deflation")]
    assert reading.recording.events[1].text == "Übelkeit"


def test_an_inflation_with_a_duration_gives_the_deflation(three, tmp_path):
    reading = read(write_edf(tmp_path / "a.edf", *three, annotations=[(1, 2.5, "inflation")]))
    assert reading.recording.occlusions() == [(1, 3.5)]


def test_an_event_past_the_end_is_left_out_with_a_warning(three, tmp_path):
    reading = read(write_edf(tmp_path / "a.edf", *three, annotations=[(1, 60, "inflation")]))
    assert marks(reading) == [(1, "inflation")]
    assert warned(reading, "deflation at 61 s lies outside")


@pytest.mark.parametrize("variant", [b"EDF+D", b"EDF+C"])
def test_a_discontinuous_file_keeps_its_gaps(variant, three, tmp_path):
    path = write_edf(tmp_path / "a.edf", *three, annotations=[(8.5, None, "inflation")])
    reading = read(with_last_records_at(path, variant, 7, 8))
    assert_same(reading, np.insert(three[0], [3000] * 4000, np.nan, axis=1), three[1])
    assert marks(reading) == [(8.5, "inflation")]


def test_overlapping_records_are_refused(three, tmp_path):
    path = write_edf(tmp_path / "a.edf", *three, annotations=[(0, None, "start")])
    assert "overlap" in refusal(with_last_records_at(path, b"EDF+D", 1, 2))


@pytest.mark.parametrize(("count", "n_samples", "n_warnings"), [(b"-1", 5000, 0), (b"4", 4000, 1)])
def test_a_count_of_records_that_is_unknown_or_short(count, n_samples, n_warnings, three, tmp_path):
    content = (path := write_edf(tmp_path / "a.edf", *three)).read_bytes()
    path.write_bytes(content[:236] + count.ljust(8) + content[244:])
    reading = read(path)
    assert_same(reading, three[0][:, :n_samples], three[1])
    assert len(reading.warnings) == n_warnings


def test_the_ecg_of_a_sleep_study_is_found_among_its_other_signals(three, tmp_path):
    noise = np.random.default_rng(0).normal(0, 20, 5000)
    others = [edfio.EdfSignal(noise, 1000, label=name, physical_dimension="uV") for name in ("C3", "O1")]
    edfio.Edf(others).write(tmp_path / "eeg.edf")
    assert asked(tmp_path / "eeg.edf") == ["channels"]
    others.append(edfio.EdfSignal(noise[:50] + 90, 10, label="SaO2", physical_dimension="%"))
    lead = edfio.EdfSignal(three[0][2], 1000, label="EKG", physical_dimension="mV")
    edfio.Edf([*others, lead]).write(tmp_path / "sleep.edf")
    assert_same(read(tmp_path / "sleep.edf"), three[0][2:], ["EKG"], atol=1e-4)


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        ("inflation", ["balloon inflation", "Inflation 2", "BALLOON_UP", "reinflated", "Start of occlusion"]),
        ("deflation", ["balloon deflation", "inflation 1 end", "End inflation", "occlusion stop"]),
        ("contrast", ["contrast injection"]),
        ("note", ["before inflation", "pre-inflation", "cuff inflated", "chest pain", "total occlusion"]),
    ],
)
def test_what_an_annotation_marks(kind, texts):
    assert [event_from_text(0, text).kind for text in texts] == [kind] * len(texts)
