"""The four published experiments: change repolarization in five steps and watch the four markers on PC1."""

from dataclasses import dataclass

import pandas as pd

from core.simulation.beat import FOUR_MARKERS, ModelBeat, against_standard, model_beat
from core.simulation.cells import RepolarizationChange, sinus_cells

STEPS = 5


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    per_step: RepolarizationChange
    published: str

    def beats(self) -> list[ModelBeat]:
        """The standard beat, then each step."""
        return [model_beat(self.per_step.apply(sinus_cells(), step)) for step in range(STEPS + 1)]


EXPERIMENTS = (
    Experiment(
        "mean",
        "Mean repolarization time + 25 ms a step",
        RepolarizationChange(mean_ms=25),
        "All four markers stay 0.",
    ),
    Experiment(
        "spread",
        "Spread of repolarization + 20 % a step",
        RepolarizationChange(spread_pct=20),
        "d_w, d_w^NL and d_a rise; d_a^NL stays near 0.",
    ),
    Experiment(
        "both",
        "Mean and spread together",
        RepolarizationChange(mean_ms=25, spread_pct=20),
        "As for the spread alone.",
    ),
    Experiment(
        "outer",
        "Outer surface + 13 ms a step",
        RepolarizationChange(outer_ms=13),
        "The T wave flattens and inverts; all four markers change.",
    ),
)


def run_experiments() -> pd.DataFrame:
    """One row per experiment and step: the markers against step 0, and the T wave's signed height."""
    rows = []
    for experiment in EXPERIMENTS:
        for step, beat in enumerate(experiment.beats()):
            found = against_standard(beat)
            markers = {name: getattr(found, name) for name in FOUR_MARKERS}
            height_mv = max(beat.t_wave_mv, key=abs)
            rows.append({"experiment": experiment.name, "step": step, **markers, "ta_mv": height_mv})
    return pd.DataFrame(rows)
