"""What the Cohort screen and the cohort report both show: figures and tables, in chapters."""

from collections.abc import Callable
from typing import NamedTuple

from ecg_dashboard.cohort.chapters import courses, markers, overview, prevalence, slopes, t_wave
from ecg_dashboard.cohort.chapters.blocks import Block
from ecg_dashboard.cohort.results import Results


class Chapter(NamedTuple):
    title: str
    blocks: Callable[[Results], list[Block]]


_CHAPTERS = {
    "overview": Chapter("Overview", overview.blocks),
    "published": Chapter("Published", overview.beside_published),
    "prevalence": Chapter("Prevalence", prevalence.blocks),
    "time": Chapter("Time courses", courses.over_time),
    "leads": Chapter("Leads", courses.over_leads),
    "markers": Chapter("Markers", markers.blocks),
    "slopes": Chapter("QRS slopes", slopes.blocks),
    "t-wave": Chapter("T wave", t_wave.blocks),
}


def chapters(results: Results) -> dict[str, Chapter]:
    return {key: own for key, own in _CHAPTERS.items() if key != "published" or key in results.tables}
