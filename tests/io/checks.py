"""What the tests of the readers assert again and again."""

import numpy as np
import pytest

from core.errors import InputError
from core.io import OpenQuestions
from core.io.reading import read_file
from core.io.request import Answers


def read(path, limits=None, **answers):
    return read_file(path, Answers(**answers), limits)


def assert_same(reading, signals_mv, leads, fs_hz=1000, atol=1e-9):
    recording = reading.recording
    assert (recording.leads, recording.fs_hz) == (tuple(leads), fs_hz)
    assert recording.signals_mv.shape == signals_mv.shape
    np.testing.assert_allclose(recording.signals_mv, signals_mv, rtol=0, atol=atol)


def asked(path, **answers):
    """The topics that the file leaves open."""
    with pytest.raises(OpenQuestions) as raised:
        read(path, **answers)
    return [question.topic for question in raised.value.questions]


def refusal(path, limits=None, **answers):
    with pytest.raises(InputError) as raised:
        read(path, limits, **answers)
    return str(raised.value)


def warned(reading, words):
    return any(words in warning for warning in reading.warnings)


def marks(reading):
    return [(event.time_s, event.kind) for event in reading.recording.events]
