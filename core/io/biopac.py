"""BIOPAC AcqKnowledge files, through bioread."""

import logging
import math
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from bioread.reader import Reader

from core.io.source import Channel, Piece, Source, Task, cut_off, damaged, event_from_text

_LONGEST_CYCLE = 2**16

# It would print its own account of a damaged file, beside our one message.
logging.getLogger("bioread").setLevel(logging.CRITICAL)


def open_biopac(path: Path, task: Task) -> Source:
    reader = Reader.read_headers(task.cleanup.enter_context(path.open("rb")))
    if reader.datafile is None or not 0 < reader.samples_per_second < math.inf:
        raise damaged(path, "its header is not that of an AcqKnowledge file")
    stored = reader.datafile.channels
    task.limits.check_channels(path.name, len(stored))
    if not 0 < math.lcm(*(channel.frequency_divider for channel in stored)) <= _LONGEST_CYCLE:
        raise damaged(path, "its channels' rates do not fit together")
    promised_s = max(channel.point_count / channel.samples_per_second for channel in stored)
    task.limits.check_duration(path.name, promised_s)
    promised_bytes = sum(channel.data_length for channel in stored)
    task.limits.check_unpacked(path.name, promised_bytes)
    source = Source("BIOPAC", [], lambda wanted: _pieces(reader, wanted), is_polygraphic=True)
    held_bytes = path.stat().st_size - reader.data_start_offset
    if not reader.is_compressed and held_bytes < promised_bytes:
        source.warnings.append(cut_off(path.name, _shorten(stored, held_bytes), promised_s))
    elif reader.event_markers is None:
        source.warnings.append(
            "The markers are damaged and were left out. Give inflation and deflation yourself."
        )
    source.channels = [
        Channel(c.name, c.units, round(c.samples_per_second, 9), c.point_count) for c in stored
    ]
    source.events = [
        event_from_text(marker.sample_index / reader.samples_per_second, marker.text)
        for marker in reader.event_markers or ()
        if marker.text
    ]
    return source


def _shorten(stored: Sequence[Any], held_bytes: int) -> float:
    """Cut the channels to the whole cycles of samples that the file holds, and give their seconds."""
    cycle = math.lcm(*(channel.frequency_divider for channel in stored))
    n_cycles = held_bytes // sum(
        cycle // channel.frequency_divider * channel.sample_size for channel in stored
    )
    for channel in stored:
        channel.point_count = n_cycles * cycle // channel.frequency_divider
    return float(stored[0].point_count / stored[0].samples_per_second)


def _pieces(reader: Reader, wanted: Sequence[int]) -> Iterator[Piece]:
    for index, first, raw in _inflated(reader, wanted) if reader.is_compressed else _streamed(reader, wanted):
        channel = reader.datafile.channels[index]
        yield Piece(index, first, raw.astype(np.float64) * channel.raw_scale_factor + channel.raw_offset)


def _streamed(reader: Reader, wanted: Sequence[int]) -> Iterator[Piece]:
    for buffers in reader.stream(list(wanted)):
        yield from (
            Piece(index, buffers[index].channel_slice.start, buffers[index].buffer) for index in wanted
        )


def _inflated(reader: Reader, wanted: Sequence[int]) -> Iterator[Piece]:
    """Never more than the header promised, which bioread does not check. Always little-endian."""
    for index in wanted:
        channel, packing = reader.datafile.channels[index], reader.channel_compression_headers[index]
        reader.acq_file.seek(packing.compressed_data_offset)
        packed = reader.acq_file.read(packing.compressed_data_len)
        content = zlib.decompressobj().decompress(packed, max(channel.data_length, 1))
        yield Piece(index, 0, np.frombuffer(content, channel.dtype.newbyteorder("<"), channel.point_count))
