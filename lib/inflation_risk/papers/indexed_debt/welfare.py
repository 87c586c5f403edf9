"""Solve for the tax that meets (13), and read welfare and the best indexed share off the solution."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from inflation_risk.errors import ModelError
from inflation_risk.papers.indexed_debt.equations import variant
from inflation_risk.solver import inputs
from inflation_risk.solver.model import Model
from inflation_risk.solver.solution import Solution
from inflation_risk.solver.targets import Met, best_share, meet_target
from inflation_risk.solver.taylor import Array

#: Equation (4). It is far too large a number to stand among the model's equations.
UTILITY = "V^(1 - gamma)/(1 - gamma)"
#: Every mean is so nearly a parabola in the indexed share that these five shares pin down its whole curve.
NODES = (0.0, 0.15, 0.5, 0.85, 1.0)
#: Unconditional means by variable, given the indexed share and the wage tax.
Means = Callable[[float, float], Mapping[str, float]]


def _extrapolate(known: Mapping[float, float], x: float) -> float:
    """The polynomial through some points, at `x`."""
    return sum(y * math.prod((x - b) / (a - b) for b in known if b != a) for a, y in known.items())


@dataclass(frozen=True)
class Economy:
    """A variant and its calibration, with the indexed share and the wage tax still open."""

    model: Model
    changes: Mapping[str, float]

    @classmethod
    def of(cls, yearly: bool = False, /, **changes: Any) -> "Economy":
        return cls(*variant(yearly, **changes))

    @property
    def parameters(self) -> dict[str, float]:
        return self.model.calibration(**self.changes)

    def solve(self, v: float, tau: float, order: int = 2) -> Solution:
        return self.model.solve(order, **{**self.changes, "v": v, "tau": tau}).define(U=UTILITY)

    def means(self, v: float, tau: float) -> Mapping[str, float]:
        return self.solve(v, tau).mean

    def taxes(self, shares: Sequence[float], means: Means | None = None) -> list[Met[Mapping[str, float]]]:
        """At each share, the tax that meets the spending target to within 1e-12, and the means under it.

        `means` are the theoretical ones unless given. Each search starts from the taxes found so far.
        """
        p = self.parameters
        found: list[Met[Mapping[str, float]]] = []
        for v in shares:
            recent = {share: met.value for share, met in list(zip(shares, found, strict=False))[-3:]}
            met = meet_target(
                partial(means or self.means, v),
                lambda mean: mean["g_y"] - p["G_star"],
                _extrapolate(recent, v) if found else p["tau"],
                "the tax that pays for government spending",
                found[-1].slope if found else None,
            )
            positive = [met.result.get(name, 1) for name in ("c_y", "c_o", "k", "b")]
            if not all(0 < x < math.inf for x in ((1 - p["gamma"]) * met.result["U"], *positive)):
                raise ModelError(
                    "Risk is too large here for a second-order solution: the mean of utility, consumption, "
                    "capital or debt makes no sense. Lower gamma, sigma or sigma_e."
                )
            found.append(met)
        return found

    def tax(self) -> Met[Mapping[str, float]]:
        """The same at the calibration's own share."""
        return self.taxes([self.parameters["v"]])[0]

    def gains(self, found: Sequence[Met[Mapping[str, float]]]) -> Array:
        """Welfare over that of the first of `found`, in per cent of consumption."""
        welfare = np.array([met.result["U"] for met in found])
        return gain(welfare, welfare[0], self.parameters["gamma"])


def gain(welfare: Any, base: Any, gamma: float) -> Any:
    """The per cent by which all consumption must rise to take mean utility from `base` to `welfare`."""
    return 100 * ((welfare / base) ** (1 / (1 - gamma)) - 1)


def solve(order: int = 2, **changes: Any) -> Solution:
    """A solution with lifetime utility `U` added, at the tax that meets the target at second order."""
    economy = Economy.of(**changes)
    return economy.solve(economy.parameters["v"], economy.tax().value, order)


def to_dynare(order: int = 2, **changes: Any) -> str:
    economy = Economy.of(**changes)
    text = economy.model.to_dynare(order, **economy.changes, tau=economy.tax().value)
    return f"// tau makes the mean of g_y equal G_star at these values, and at no others.\n{text}"


def _report(solution: Solution) -> dict[str, float]:
    mean, std = solution.mean, solution.std
    return {
        "tax_rate": solution.parameters["tau"],
        "mean_welfare": mean["U"],
        "mean_c_young": mean["c_y"],
        "mean_c_old": mean["c_o"],
        "mean_return_gap": mean["r_n"] - mean["r_i"],
        "mean_indexed_return": mean["r_i"],
        "mean_nominal_return": mean["r_n"],
        "mean_capital": mean["k"],
        "mean_output": mean["y"],
        "var_c_young": std["c_y"] ** 2,
        "var_c_old": std["c_o"] ** 2,
        "var_indexed_return": std["r_i"] ** 2,
        "var_nominal_return": std["r_n"] ** 2,
    }


def results(**changes: Any) -> dict[str, float]:
    """Welfare and the twelve panels of the paper's Figure 2, at one share. Returns are per period."""
    Economy.of(**changes)  # refuses `order`, which is not a parameter
    return _report(solve(2, **changes))


def _over_shares(changes: Mapping[str, Any]) -> Economy:
    if "v" in changes:
        raise ModelError("The indexed share v is what varies here, so it cannot be given.")
    return Economy.of(**changes)


def welfare_curve(points: int = 101, means: Means | None = None, /, **changes: Any) -> Array:
    """The gain over no indexation, in per cent of consumption, at equally spaced shares from 0 to 1.

    The tax is solved at every point. `means` stands in for our solver: it must give "g_y" and "U".
    """
    economy = _over_shares(changes)
    shares = np.linspace(0, 1, inputs.whole(points, "the number of points", 2, 10_001)).tolist()
    return economy.gains(economy.taxes(shares, means))


def through_nodes(values: Any) -> Polynomial:
    """The curve over the indexed share that takes these values at `NODES`."""
    return Polynomial.fit(NODES, values, len(NODES) - 1)


def curves(**changes: Any) -> dict[str, Polynomial]:
    """Each of `results`, and the `gain` over no indexation, as a function of the indexed share."""
    economy = _over_shares(changes)
    latest: dict[float, Solution] = {}  # a search ends on the tax that it returns

    def means(v: float, tau: float) -> Mapping[str, float]:
        latest[v] = economy.solve(v, tau)
        return latest[v].mean

    found = economy.taxes(NODES, means)
    rows = [_report(latest[v]) for v in NODES]
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    return {name: through_nodes(values) for name, values in {**columns, "gain": economy.gains(found)}.items()}


def peak(gains: Polynomial) -> float:
    """The share in [0, 1] at which a curve of welfare gains is highest."""
    if np.ptp(gains(np.array(NODES))) < 1e-7:  # a few hundred times what is left of the error in the tax
        raise ModelError("Every share is as good as any other at these parameters, so none is optimal.")
    return best_share(lambda v: float(gains(v)))


def optimal_share(**changes: Any) -> float:
    """The indexed share of debt, in [0, 1], that maximises welfare."""
    economy = _over_shares(changes)
    return peak(through_nodes(economy.gains(economy.taxes(NODES))))
