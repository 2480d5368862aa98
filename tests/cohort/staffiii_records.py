"""STAFF III's real headers and events, with simulated signal files to match them."""

import shutil
from functools import cache

import numpy as np
import wfdb

from core.simulation import simulate_case
from tests.shared_data import data_path

LEADS = ("V1", "V2", "V3", "V4", "V5", "V6", "I", "II", "III")
UNITS_PER_MV, OFFSET_BYTES, MISSING = 1600, 512, -32768


@cache
def simulated():
    """Timed as record 013c: a three-minute occlusion from the first sample."""
    return simulate_case("LAD", 1, before_s=0, occlusion_s=170, after_s=171, leads=LEADS)


def add_record(folder, real, name=None, *, events=None, length_s=None, edit=lambda units: units):
    """The real record's header and events under `name`. Gives the samples x leads that were written.

    `events` replaces the real ones, `length_s` the header's length, and `edit` changes the samples.
    """
    name, data = name or real, folder / "data"
    data.mkdir(parents=True, exist_ok=True)
    source = data_path(f"staffiii/{real}.hea")
    header = source.read_text().replace(real, name)
    promised = header.split()[3]
    length = 1000 * length_s if length_s else int(promised)
    (data / f"{name}.hea").write_text(header.replace(promised, str(length), 1))
    is_occluded = source.with_suffix(".event").exists()
    if events:
        samples, notes = (
            np.array([1000 * time_s for time_s in events]),
            [f"balloon {kind}" for kind in events.values()],
        )
        wfdb.wrann(name, "event", samples, ['"'] * len(notes), aux_note=notes, write_dir=str(data))
    elif is_occluded and events is None:
        shutil.copyfile(source.with_suffix(".event"), data / f"{name}.event")
    signals_mv = (simulated().study if is_occluded else simulated().control).signals_mv
    units = edit(np.resize(np.rint(signals_mv.T * UNITS_PER_MV).astype("<i2"), (length, len(LEADS))))
    (data / f"{name}.dat").write_bytes(b"\x7f" * OFFSET_BYTES + units.tobytes())
    return units
