"""How uncertain a price index has been, over one period and over many years. All changes are in logs."""

import math
from dataclasses import dataclass

import numpy as np

from inflation_risk.prices.index import PriceIndex

#: A horizon is measured only if the sample is this many times as long, and if it is at most so many years.
_SPANS, _LONGEST = 3, 30
#: Quarters by which an indexed bond's payments trail the index.
LAG = 3


@dataclass(frozen=True)
class Risk:
    #: The number of changes, and their mean and standard deviation (divisor n - 1), per period.
    observations: int
    mean_inflation: float
    std_inflation: float
    #: The standard deviation over a year if prices follow a random walk.
    yearly_std: float
    #: By whole years, the standard deviation of the change over that many.
    by_horizon: dict[int, float]
    #: The standard deviation of `lag_errors`; None if there are too few quarters.
    lag_std: float | None


def horizon_std(log_levels: np.ndarray, periods: int) -> float:
    """The standard deviation of overlapping changes over `periods`, around the sample's trend.

    Overlap and the fitted trend both hide variation. The divisor makes up for them, so that the variance is
    unbiased for a random walk; at one period it is the usual n - 1.
    """
    n = len(log_levels) - 1
    changes = log_levels[periods:] - log_levels[:-periods] - periods * (log_levels[-1] - log_levels[0]) / n
    return math.sqrt(changes @ changes / (len(changes) * (1 - periods / n)))


def lag_errors(index: PriceIndex) -> np.ndarray:
    """Quarterly inflation less its value `LAG` quarters before. An annual index gives none."""
    inflation = index.averaged("quarterly").inflation if index.per_year >= 4 else np.zeros(0)
    return inflation[LAG:] - inflation[:-LAG]


def measure(index: PriceIndex) -> Risk:
    inflation, logs, errors = index.inflation, np.log(index.levels), lag_errors(index)
    std = float(inflation.std(ddof=1))
    longest = min(len(inflation) // (_SPANS * index.per_year), _LONGEST)
    return Risk(
        observations=len(inflation),
        mean_inflation=float(inflation.mean()),
        std_inflation=std,
        yearly_std=math.sqrt(index.per_year) * std,
        by_horizon={years: horizon_std(logs, years * index.per_year) for years in range(1, longest + 1)},
        lag_std=float(errors.std(ddof=1)) if len(errors) >= 8 else None,
    )
