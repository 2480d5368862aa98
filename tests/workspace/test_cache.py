import os
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from ecg_dashboard.workspace.cache import Cache

DTYPES = arrays.floating_dtypes() | arrays.integer_dtypes() | arrays.boolean_dtypes() | st.just("U5")
ARRAYS = arrays.arrays(DTYPES, arrays.array_shapes(min_dims=0, min_side=0))


@given(st.dictionaries(st.text(), ARRAYS, max_size=4))
def test_arrays_come_back_as_they_were(entry):
    with tempfile.TemporaryDirectory() as folder:
        shelf = Cache(Path(folder), 10**6).shelf("case")
        shelf.put("../any key", {name: array.T for name, array in entry.items()})
        found = shelf.get("../any key")
    assert list(found) == list(entry)
    for name, array in entry.items():
        np.testing.assert_array_equal(found[name], array.T, strict=True)


def test_damage_anywhere_is_a_miss(tmp_path):
    shelf = Cache(tmp_path, 10**6).shelf("case")
    shelf.put("key", {"d_w": np.arange(5.0), "lead": np.array(["V2"])})
    whole = shelf.path("key").read_bytes()
    flipped = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in range(len(whole))]
    cut = [whole[:length] for length in range(len(whole))]
    for damaged in [*flipped, *cut, bytes(len(whole))]:
        shelf.path("key").write_bytes(damaged)
        assert shelf.get("key") is None
        assert not shelf.path("key").exists()


def test_an_entry_under_another_name_is_a_miss(tmp_path):
    shelf = Cache(tmp_path, 10**6).shelf("case")
    shelf.put("one", {"d_w": np.ones(1)})
    shelf.path("one").rename(shelf.path("two"))
    assert shelf.get("two") is None


def test_objects_are_refused(tmp_path):
    with pytest.raises(TypeError, match="odd"):
        Cache(tmp_path, 10**6).shelf("case").put("key", {"odd": np.array([{}])})
    assert list(tmp_path.glob("*/*")) == []


def test_the_entries_longest_unused_go_first(tmp_path):
    cache = Cache(tmp_path, 26_000)
    entry = {"values": np.zeros(1000)}
    for age, name in enumerate("abc"):
        cache.shelf(name).put("key", entry)
        os.utime(cache.shelf(name).path("key"), (age, age))
    cache.shelf("a").get("key")
    cache.shelf("d").put("key", entry)
    assert [name for name in "abcd" if cache.shelf(name).get("key")] == ["a", "c", "d"]


def test_the_newest_entry_stays_even_if_it_alone_is_too_large(tmp_path):
    shelf = Cache(tmp_path, 100).shelf("case")
    for key in ("first", "second"):
        shelf.put(key, {"values": np.zeros(1000)})
    assert shelf.get("first") is None and shelf.get("second") is not None
