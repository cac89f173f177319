"""Collects the figures of all runs."""

from collections import defaultdict
from collections.abc import Mapping
from statistics import median


class Results:
    """Samples, by what was measured (such as "ours") and by the measure's name."""

    def __init__(self) -> None:
        self.samples: dict[tuple[str, str], list[float]] = defaultdict(list)

    def add(self, subject: str, figures: Mapping[str, float]) -> None:
        for measure, figure in figures.items():
            self.samples[subject, measure].append(float(figure))

    def median(self, measure: str, subject: str = "ours") -> float:
        return median(self.samples[subject, measure])
