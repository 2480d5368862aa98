"""Seeded searches for a misread or a crash in the parsers that are ours."""

import math
import os
from contextlib import suppress

import edfio
import numpy as np
import pandas as pd
import pytest
import wfdb
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from core.errors import InputError
from core.io import values
from core.io.labels import parse_label, parse_units
from core.io.tables import read_table
from core.signal.leads import TWELVE
from tests.io import writers
from tests.io.checks import assert_same, read

# Shrinking a failure would read the file for minutes.
searching = settings(max_examples=int(os.environ.get("ECG_TEST_EXAMPLES", "50")), phases=[Phase.generate])
N_SAMPLES = 2000
OURS = {
    name: writers.WRITERS[name]
    for name in ("a.hea", "a.mat", "plain.mat", "a.ecg", "a.csv", "labchart.txt", "a.xml")
} | {
    name: lambda *given: writers.write_edf(*given, annotations=[(0.5, 1, "inflation")])
    for name in ("a.edf", "a.bdf")
}
FILES = [*OURS, "a.dat", "a.event"]


@pytest.fixture(scope="module")
def signal(three):
    return three[0][:, :N_SAMPLES], three[1]


@pytest.fixture(scope="module")
def read_changed(signal, tmp_path_factory):
    """Reads a file after a change to its bytes. None if it is refused."""
    folder = tmp_path_factory.mktemp("changed")
    for name, write in OURS.items():
        write(folder / name, *signal)
    notes = {"aux_note": ["inflation", "deflation"], "fs": 1000, "write_dir": str(folder)}
    wfdb.wrann("a", "event", np.array([10, 1900]), ['"', '"'], **notes)

    def changed(name, change):
        content = (folder / name).read_bytes()
        (folder / name).write_bytes(change(content))
        try:
            return read(folder / name)
        except InputError as error:
            # A refusal caused by another error is the last resort for libraries, and a bug in our parsers.
            if error.__cause__:
                raise error.__cause__ from None
            return None
        finally:
            (folder / name).write_bytes(content)

    return changed


@pytest.mark.parametrize("name", FILES)
@searching
@given(size=st.integers(0, 1500) | st.integers(0, 80_000))
def test_a_file_cut_anywhere_gives_its_true_beginning_or_is_refused(name, read_changed, signal, size):
    reading = read_changed(name, lambda content: content[: size % len(content)])
    if reading is not None:
        n_samples = reading.recording.signals_mv.shape[1]
        assert (reading.recording.fs_hz, len(reading.recording.leads)) == (1000, 3)
        np.testing.assert_allclose(reading.recording.signals_mv, signal[0][:, :n_samples], rtol=0, atol=1e-9)
        assert n_samples == N_SAMPLES or name in ("a.csv", "labchart.txt") or reading.warnings


LIKELY_BYTES = st.sampled_from(
    [*(bytes([b]) for b in b'09-+.,;e \t\n"#/(x\0\x14\xff'), b"", b"99999999", b"1e999"]
)
EDITS = st.tuples(
    st.integers(0, 300) | st.integers(0, 1500) | st.integers(0, 80_000), LIKELY_BYTES | st.binary(max_size=4)
)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
@searching
@given(edits=st.lists(EDITS, min_size=1, max_size=4), keeps_length=st.booleans())
def test_changed_bytes_give_a_sound_recording_or_a_refusal(name, read_changed, edits, keeps_length):
    def change(content):
        for place, new in edits:
            place %= len(content)
            content = content[:place] + new + content[place + (len(new) if keeps_length else 1) :]
        return content

    if reading := read_changed(name, change):
        recording = reading.recording
        assert not np.isinf(recording.signals_mv).any()
        assert all(0 <= event.time_s <= recording.duration_s for event in recording.events)


@searching
@given(row=st.integers(2, N_SAMPLES - 2), column=st.integers(0, 28), new=LIKELY_BYTES)
def test_damage_to_one_row_of_a_table_never_reaches_the_others(read_changed, signal, row, column, new):
    def change(content):
        lines = content.splitlines(keepends=True)
        line = lines[row + 1].rstrip()
        lines[row + 1] = line[:column] + new + line[column + 1 :] + b"\n"
        return b"".join(lines)

    if reading := read_changed("a.csv", change):
        assert reading.recording.fs_hz == 1000
        others_mv = np.delete(reading.recording.signals_mv, row, axis=1)
        np.testing.assert_allclose(others_mv, np.delete(signal[0], row, axis=1), rtol=0, atol=1e-9)


@searching
@given(
    rows=st.lists(st.integers(0, 11), min_size=1, max_size=12, unique=True),
    n_samples=st.integers(400, 1200),
    fs_hz=st.sampled_from([125, 200, 250, 256, 360, 500, 1000, 2000]),
    unit=st.sampled_from([("mV", 1), ("µV", 1000), ("V", 0.001)]),
    time=st.sampled_from([("Time (s)", 1), ("t_ms", 1000), None]),
    start_s=st.sampled_from([0, 0.5, 1234]),
    label=st.sampled_from(["{} ({})", "Lead {} [{}]", "ecg_{}_{}"]),
    marks=st.sampled_from(
        [(",", "."), (",", ","), (";", ","), (";", "."), ("\t", ","), ("\t", "."), (" ", ".")]
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from(["", "Ruhe-EKG 3\n\n", "# Patient 12, 2024-01-02\n"]),
    index=st.booleans(),
)
def test_any_mix_of_table_forms_reads_back_the_same(
    twelve,
    tmp_path_factory,
    rows,
    n_samples,
    fs_hz,
    unit,
    time,
    start_s,
    label,
    marks,
    encoding,
    title,
    index,
):
    signals_mv, leads = twelve[0][rows, :n_samples], [TWELVE[row] for row in rows]
    frame = pd.DataFrame(signals_mv.T * unit[1], columns=[label.format(lead, unit[0]) for lead in leads])
    if time:
        frame.insert(0, time[0], (start_s + np.arange(n_samples) / fs_hz) * time[1])
    text = frame.round(9).to_csv(sep=marks[0], decimal=marks[1], index=index, index_label="n")
    path = tmp_path_factory.getbasetemp() / "mixed.csv"
    path.write_bytes((title + text).encode(encoding))
    assert_same(read(path, fs_hz=None if time else fs_hz), signals_mv, leads, fs_hz)


@searching
@given(
    storage=st.sampled_from([16, 24, 32, 61, 80, 160, 212]),
    offset=st.integers(0, 600),
    signals=st.lists(
        st.tuples(
            st.sampled_from(["200", "-1600", "2963.77", "1e3"]),
            st.none() | st.integers(-999, 999),
            st.integers(-99, 99),
        ),
        min_size=1,
        max_size=5,
    ),
    per_frame=st.integers(1, 4),
    n_frames=st.integers(2, 99),
)
def test_any_wfdb_header_reads_as_the_wfdb_package_reads_it(
    tmp_path_factory, storage, offset, signals, per_frame, n_frames
):
    stem = tmp_path_factory.getbasetemp() / "any"
    stem.with_suffix(".dat").write_bytes(np.random.default_rng(offset).bytes(9000))
    lines = [f"any {len(signals)} 125 {n_frames}"]
    for lead, (gain, baseline, zero) in zip(TWELVE, signals, strict=False):
        scale = gain if baseline is None else f"{gain}({baseline})"
        lines.append(f"any.dat {storage}x{per_frame}+{offset} {scale}/mV 0 {zero} 0 0 0 {lead}")
    stem.with_suffix(".hea").write_text("\n".join(lines))
    expected_mv = np.array(wfdb.rdrecord(str(stem), smooth_frames=False).e_p_signal)
    assert_same(read(stem), expected_mv, TWELVE[: len(signals)], 125 * per_frame, atol=1e-6)


RANGES = st.lists(st.integers(-32768, 32767), min_size=2, max_size=2, unique=True)


@searching
@given(
    is_bdf=st.booleans(), physical=RANGES, digital=RANGES.map(sorted), record_s=st.sampled_from([0.1, 1, 2])
)
def test_any_edf_scale_reads_as_edfio_reads_it(tmp_path_factory, is_bdf, physical, digital, record_s):
    file, signal = (edfio.Bdf, edfio.BdfSignal) if is_bdf else (edfio.Edf, edfio.EdfSignal)
    scale = {"physical_range": tuple(physical), "digital_range": tuple(digital), "physical_dimension": "uV"}
    stored = np.linspace(*digital, 1000).astype(np.int32 if is_bdf else np.int16)
    lead = signal.from_digital(stored, 250, label="ECG II", **scale)
    file([lead], data_record_duration=record_s).write(path := tmp_path_factory.getbasetemp() / "any.edf")
    assert_same(read(path), lead.data[None] / 1000, ["II"], 250)


TYPED = st.text(max_size=12) | st.text("0123456789.,:;-+ e'smhin", max_size=12)


@searching
@given(TYPED)
def test_typed_text_gives_a_finite_number_or_a_refusal(text):
    parse_label(text)
    for parse in (values.parse_number, values.parse_seconds, values.parse_rate, parse_units):
        with suppress(InputError):
            value = parse(text)
            assert math.isfinite(value) and (value >= 0 or parse is values.parse_number)


@searching
@given(st.binary(max_size=60) | st.text('ab1,;\t "\r\n\0', max_size=60).map(str.encode))
def test_any_bytes_give_a_rectangular_list_or_a_refusal(tmp_path_factory, content):
    (path := tmp_path_factory.getbasetemp() / "list.csv").write_bytes(content)
    with suppress(InputError):
        assert len({len(row) for row in read_table(path)}) == 1
