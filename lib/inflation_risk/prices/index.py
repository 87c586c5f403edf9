"""A price index with no gaps, and the checks that numbers are one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from inflation_risk.prices.dates import FREQUENCIES, label

#: An index is seldom below this, and a rate in per cent seldom above. Below it, a hint is evidence enough.
SMALL = 30
_RATE_WORDS = re.compile(
    r"(?i)(%|per ?cent(age)?) change|(annual|inflation) rate|previous \w+ ?= ?100|_pc[1ah]$"
)
_RATE_HINTS = re.compile(r"(?i)%|per ?cent|change|growth|\brates?\b|inflation$")


@dataclass(frozen=True, eq=False)
class PriceIndex:
    """Positive levels, one a period, oldest first."""

    #: The heading of its column. This is text from the file: escape it before showing it as Markdown.
    name: str
    frequency: str
    #: The first period, counted from the start of year 0.
    first: int
    levels: np.ndarray
    #: Whatever was assumed or left out in reading it. These may quote the file too.
    notes: tuple[str, ...] = ()

    @property
    def per_year(self) -> int:
        return 12 // FREQUENCIES[self.frequency]

    @property
    def span(self) -> tuple[str, str]:
        length = FREQUENCIES[self.frequency]
        return label(self.first * length, length), label((self.first + len(self.levels) - 1) * length, length)

    @property
    def years(self) -> np.ndarray:
        """When each period starts, in years."""
        return (self.first + np.arange(len(self.levels))) / self.per_year

    @property
    def inflation(self) -> np.ndarray:
        """Log changes, per period."""
        return np.diff(np.log(self.levels))

    def averaged(self, frequency: str) -> "PriceIndex":
        """The mean level over each whole period of a coarser frequency."""
        size = FREQUENCIES[frequency] // FREQUENCIES[self.frequency]
        skip = -self.first % size
        count = max(len(self.levels) - skip, 0) // size
        levels = self.levels[skip : skip + count * size].reshape(count, size).mean(axis=1)
        return replace(self, frequency=frequency, first=(self.first + skip) // size, levels=levels)


def how_like_rates(values: Sequence[float], annual: bool = False) -> str:
    """How positive `values`, in order of time, move as rates do; empty if they move as prices do."""
    levels, middle = np.array(values), np.median(values)
    changes = np.diff(np.log(levels))
    if len(changes) and np.mean(changes < (-0.1 if annual else -0.03)) > 0.1:
        return "they fall too far and too often for prices"
    ratios = len(changes) >= 24 and any(base < middle < 1.1 * base for base in (1, 100))
    if ratios and np.median(np.abs(levels - middle)) < 1.2 * np.median(np.abs(np.diff(levels))):
        return "they stay near one value, as prices over last period's prices do"
    return ""


def why_rates(values: Sequence[float], labels: Sequence[str], annual: bool = False) -> str:
    """Why `values` are surely rates of inflation; empty if they may be levels."""
    if min(values) <= 0:
        return "an index is always positive"
    small = np.median(values) < SMALL
    for text in labels:
        if _RATE_WORDS.search(text) or (small and _RATE_HINTS.search(text)):
            return f"the file says {text!r}"
    return how_like_rates(values, annual) if small else ""
