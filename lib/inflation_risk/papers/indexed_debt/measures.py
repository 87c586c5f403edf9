"""The quantities behind the ledger. Each variant is solved once, however many claims need it."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from inflation_risk.checks.ledger import Estimate
from inflation_risk.papers.indexed_debt.equations import PARAMETERS
from inflation_risk.papers.indexed_debt.sampling import share_error, welfare_noise
from inflation_risk.papers.indexed_debt.welfare import curves, gain, peak, results, solve
from inflation_risk.solver.solution import Solution
from inflation_risk.solver.targets import best_share

Changes = Mapping[str, Any]
IT: Changes = {"regime": "IT"}
PT: Changes = {"regime": "PT"}
#: The six variants of price-level targeting in sections 7.1 to 7.3.
EXTENSIONS: dict[str, Changes] = {
    **{f"$H = {H}$": {**PT, "H": H} for H in (2, 4)},
    **{f"$p_{{IT}} = {p}$": {**PT, "p_IT": p} for p in (0.1, 0.3)},
    **{f"corr = {corr}": {**PT, "corr": corr} for corr in (0.5, 0.7)},
}
#: The panels of Figures 2, 4, 6, 8, A2 and B2: for each of `results`, a title and the factor for its unit.
PANELS = {
    "var_nominal_return": ("Variance of nominal bonds'\nreal return, × 10,000", 1e4),
    "var_indexed_return": ("Variance of indexed bonds'\nreal return, × 10,000", 1e4),
    "var_c_old": ("Variance of consumption\nin old age, × 10,000", 1e4),
    "mean_nominal_return": ("Mean real return on\nnominal bonds, gross", 1),
    "mean_indexed_return": ("Mean real return on\nindexed bonds, gross", 1),
    "mean_return_gap": ("Premium,\npoints a period", 100),
    "tax_rate": ("Wage tax,\nper cent", 100),
    "mean_capital": ("Mean capital,\ngoods × 100", 100),
    "mean_output": ("Mean output,\ngoods × 100", 100),
    "mean_c_young": ("Mean consumption\nin youth, goods × 100", 100),
    "mean_c_old": ("Mean consumption\nin old age, goods × 100", 100),
    "var_c_young": ("Variance of consumption\nin youth, × 10,000", 1e4),
}
#: The rows of Table 2. The excess return on capital is after tax and per year, as footnote 25 says.
RATIOS = {"b_y": "b/y", "i_y": "k/y", "c_total_y": "(c_y + c_o)/y", "m_y": "m/y"}
EXCESS = "((1 - a*tau)*r_k)^(1/20) - r_i^(1/20)"

_curves = cache(curves)


@cache
def table_2(**changes: Any) -> Solution:
    return solve(2, **changes).define(**RATIOS, excess=EXCESS)


def curve(name: str, changes: Changes) -> Polynomial:
    return _curves(**changes)[name]


def change(name: str, changes: Changes) -> float:
    """The per cent by which one of `results` changes from no indexation to full indexation."""
    values = curve(name, changes)
    return float(100 * (values(1) / values(0) - 1))


def share(changes: Changes) -> float:
    """The optimal share in per cent."""
    return 100 * peak(curve("gain", changes))


def lowest(values: Polynomial) -> float:
    """The share, in per cent, at which a curve is lowest."""
    return 100 * best_share(lambda v: -float(values(v)))


def simulated_share(changes: Changes) -> Estimate:
    """The optimal share, with the standard error that the author's simulation gives it."""
    best = share(changes) / 100
    return Estimate(100 * best, 100 * share_error(best, curve("gain", changes).deriv(2)(best), changes))


def simulated_gain(changes: Changes, start: float, end: float) -> Estimate:
    """The gain from moving between two shares of one variant. Both face the same draws."""
    welfare = curve("mean_welfare", changes)
    noise = welfare_noise(**changes, v=end) - welfare_noise(**changes, v=start)
    return Estimate(gain(welfare(end), welfare(start), PARAMETERS["gamma"]), float(np.linalg.norm(noise)))


def simulated_comparison(winner: Changes, loser: Changes) -> Estimate:
    """The gain from a change of regime. The two regimes face independent draws."""
    welfare = [results(**changes)["mean_welfare"] for changes in (winner, loser)]
    noise = np.concatenate([welfare_noise(**winner), welfare_noise(**loser)])
    return Estimate(gain(welfare[0], welfare[1], PARAMETERS["gamma"]), float(np.linalg.norm(noise)))


def extensions_with(**changes: float) -> dict[str, float]:
    """The optimal shares of `EXTENSIONS` at another calibration, in per cent.

    Doubters expect the tax of a fully indexed inflation targeter with that calibration.
    """
    believed = {"tau_IT": results(**changes, v=1)["tax_rate"]} if changes else {}
    return {name: share({**case, **changes, **believed}) for name, case in EXTENSIONS.items()}
