"""DICOM waveforms, through pydicom."""

import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pydicom
from numpy.typing import NDArray

from core.errors import InputError
from core.io.request import choose_part
from core.io.source import Channel, Piece, Source, Task, cut_off, event_from_text, sex_from_text
from core.recording import Event
from core.signal.leads import CHEST, FRANK

_SAMPLE_TYPES = {
    "SB": "i1",
    "UB": "u1",
    "SS": "i2",
    "US": "u2",
    "SL": "i4",
    "UL": "u4",
    "SV": "i8",
    "UV": "u8",
}
# SCP-ECG's numbers, which the MDC scheme shares. The words beside them vary with maker and language.
_LEAD_CODES = {
    **dict(enumerate(("I", "II", *CHEST, "V7"), start=1)),
    **dict(enumerate(FRANK, start=16)),
    **dict(enumerate(("III", "aVR", "aVL", "aVF", "-aVR"), start=61)),
}


def open_dicom(path: Path, task: Task) -> Source:
    with warnings.catch_warnings():
        # pydicom's remarks on malformed fields quote them, and they may name the patient.
        warnings.simplefilter("ignore")
        dataset = _dataset(path)
        groups = list(dataset.WaveformSequence)
        number = _choose_group(path, groups, task.answers.part)
        source = _source(
            path, groups[number], "<" if dataset.original_encoding[1] is not False else ">", task
        )
        source.events = list(_events(dataset, number, source.channels[0].fs_hz))
        source.sex = sex_from_text(str(dataset.get("PatientSex") or ""))
        if age := re.fullmatch(r"([0-9]+)Y", str(dataset.get("PatientAge") or "")):
            source.age_years = float(age[1]) or None
    if len(groups) > 1:
        source.notes.append(f"Of {len(groups)} waveforms, {_group_name(groups, number)} was read.")
    return source


def _dataset(path: Path) -> Any:
    with path.open("rb") as file:
        if pydicom.uid.DeflatedExplicitVRLittleEndian.encode() in file.read(4096):
            raise InputError(f"{path.name} is a deflated DICOM file of unknown size. Export it uncompressed.")
    dataset = pydicom.dcmread(path, stop_before_pixels=True, force=True)
    if not dataset.get("WaveformSequence"):
        raise InputError(
            f"{path.name} is a DICOM file without a waveform, such as a picture or a PDF report. "
            "Export the ECG as a DICOM waveform."
        )
    return dataset


def _group_name(groups: Sequence[Any], number: int) -> str:
    labels = [str(group.get("MultiplexGroupLabel") or "") for group in groups]
    return labels[number] if labels[number] and labels.count(labels[number]) == 1 else str(number + 1)


def _choose_group(path: Path, groups: Sequence[Any], wanted: str | None) -> int:
    """Median beats are derived, and read only on request."""
    numbers = {_group_name(groups, number): number for number in range(len(groups))}
    recorded = [name for name, k in numbers.items() if groups[k].get("WaveformOriginality") != "DERIVED"]
    return numbers[
        choose_part(path.name, "waveforms", recorded if recorded and not wanted else [*numbers], wanted)
    ]


def _source(path: Path, group: Any, byte_order: str, task: Task) -> Source:
    definitions, promised = group.ChannelDefinitionSequence, int(group.NumberOfWaveformSamples)
    fs_hz = max(float(group.get("SamplingFrequency") or 0), 0) or None
    task.limits.check_channels(path.name, int(group.NumberOfWaveformChannels))
    task.limits.check_duration(path.name, promised / (fs_hz or np.inf))
    dtype = np.dtype(byte_order + _SAMPLE_TYPES[group.WaveformSampleInterpretation])
    if (
        len(definitions) != group.NumberOfWaveformChannels
        or dtype.itemsize * 8 != group.WaveformBitsAllocated
    ):
        raise ValueError("The waveform's description contradicts itself.")
    n_samples = min(len(group.WaveformData) // (dtype.itemsize * len(definitions)), promised)
    stored = np.frombuffer(group.WaveformData, dtype, n_samples * len(definitions)).reshape(
        -1, len(definitions)
    )
    # A padding value of 0 cannot be told from real zeros, so it marks nothing.
    padding = int(np.frombuffer((group.get("WaveformPaddingValue") or b"").ljust(8, b"\0"), dtype)[0]) or None
    channels = [_channel(definition, fs_hz, n_samples) for definition in definitions]
    baselines = [
        float(d.get("ChannelBaseline") or 0) * c.gain for d, c in zip(definitions, channels, strict=True)
    ]
    source = Source("DICOM waveform", channels, lambda wanted: _pieces(stored, baselines, padding, wanted))
    if n_samples < promised and fs_hz:
        source.warnings.append(cut_off(path.name, n_samples / fs_hz, promised / fs_hz))
    return source


def _channel(definition: Any, fs_hz: float | None, n_samples: int) -> Channel:
    origin = _first_item(definition, "ChannelSourceSequence")
    code = re.fullmatch(r"(?:5\.6\.3-9-|2:)([0-9]+)", str(origin.get("CodeValue")))
    written = str(origin.get("CodeMeaning") or definition.get("ChannelLabel") or "")
    label = _LEAD_CODES.get(int(code[1]), written) if code else written
    step = float(definition.get("ChannelSensitivity") or 0)
    step *= float(definition.get("ChannelSensitivityCorrectionFactor") or 1)
    unit = _first_item(definition, "ChannelSensitivityUnitsSequence").get("CodeValue") if step else ""
    return Channel(label, re.sub(r"[\[\]]", "", str(unit or "")), fs_hz, n_samples, 1 / (step or 1))


def _first_item(definition: Any, sequence: str) -> Any:
    return (definition.get(sequence) or [{}])[0]


def _pieces(
    stored: NDArray[Any], baselines: Sequence[float], padding: int | None, wanted: Sequence[int]
) -> Iterator[Piece]:
    for channel in wanted:
        values = stored[:, channel].astype(np.float64)
        if padding is not None:
            values[values == padding] = np.nan
        yield Piece(channel, 0, values + baselines[channel])


def _events(dataset: Any, number: int, fs_hz: float | None) -> Iterator[Event]:
    for note in dataset.get("WaveformAnnotationSequence") or ():
        text = str(note.get("UnformattedTextValue") or "")
        if not text or not fs_hz or np.ravel(note.get("ReferencedWaveformChannels") or 1)[0] != number + 1:
            continue
        if note.get("ReferencedTimeOffsets") is not None:
            yield event_from_text(np.ravel(note.ReferencedTimeOffsets)[0], text)
        elif note.get("ReferencedSamplePositions"):
            yield event_from_text((np.ravel(note.ReferencedSamplePositions)[0] - 1) / fs_hz, text)
