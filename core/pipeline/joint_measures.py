"""The QRS slopes and the dominant T wave, which take several leads at once."""

from core.pipeline.records import JointMeasures, Marks
from core.pipeline.source import Source


def measure_jointly(source: Source, marks: Marks) -> JointMeasures:
    return JointMeasures({}, ())
