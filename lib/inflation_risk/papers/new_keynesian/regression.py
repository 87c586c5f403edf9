"""The paper's own method (Appendix C): simulate, then regress discounted payoffs on a cubic in the states.

The paper does not say whether it expands in levels or in logs. We use logs.
"""

import re
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from inflation_risk.errors import ModelError
from inflation_risk.papers.new_keynesian.model import MODEL, chosen
from inflation_risk.papers.new_keynesian.statistics import QUARTERS, Moments, cycle, sample_moments
from inflation_risk.papers.new_keynesian.yields import ANNUAL
from inflation_risk.solver import inputs
from inflation_risk.solver.autocovariances import monomials
from inflation_risk.solver.model import Model
from inflation_risk.solver.taylor import Array

_BURN = 1_000
_LONGEST = 80  # quarters
_BLOCKS = 20  # of the jackknife


@cache
def in_logs() -> Model:
    """The same equations, with each variable's name standing for its log."""
    dated = re.compile(rf"\b({'|'.join(MODEL.variables)})\b(\([+-]1\))?")

    def rewrite(text: object) -> str:
        return dated.sub(r"exp(\g<0>)", str(text))

    return MODEL.replace(
        equations={name: rewrite(text) for name, text in MODEL.equations.items()},
        steady_state={name: f"log({rewrite(text)})" for name, text in MODEL.steady_state.items()},
    )


def maturities_in(series: Sequence[str]) -> list[int]:
    """The maturities that some series mention, and always one quarter."""
    found = {1, *(int(n) for x in series for n in re.findall(r"_(\d+)", x))}
    return sorted(inputs.whole(n, "a maturity", 1, _LONGEST) for n in found)


def _whitened(states: Array) -> Array:
    """Uncorrelated combinations of the states, which span the same cubics. A silent shock adds none."""
    centred = states - states.mean(axis=1, keepdims=True)
    variances, axes = np.linalg.eigh(centred @ centred.T / states.shape[1])
    kept = variances > max(1e-12 * variances[-1], 1e-24)
    return (axes[:, kept] / np.sqrt(variances[kept])).T @ centred


class Sample:
    """A simulated third-order history, in which bonds are priced by regression.

    One seed gives the same shocks, up to scale, at any parameters. The paper mentions no pruning; where
    an unpruned path explodes, this raises ModelError.
    """

    def __init__(self, quarters: int = QUARTERS, seed: int = 1, pruned: bool = False, **changes: Any) -> None:
        self.quarters = inputs.whole(quarters, "the number of quarters", 2_000, 2 * QUARTERS)
        solution = in_logs().solve(3, **chosen(changes)).define(surprise="e_mp")
        names = ["C", "I", "s", "D", "A", "surprise", "MUC", "Pi", "N"]
        path = solution.simulate(quarters + _LONGEST + 2, seed, pruned, _BURN, names)
        self._logs = dict(zip(names, path.to_numpy().T.copy(), strict=True))
        self._parameters = solution.parameters

        states = [self._at(self._logs[name], -(name in ("C", "I", "s"))) for name in names[:6]]
        self._basis = monomials(_whitened(np.array(states)))
        edges = np.linspace(0, quarters, _BLOCKS + 1).astype(int)
        self._blocks = [slice(start, stop) for start, stop in pairwise(edges)]
        self._squares = np.array([self._basis[:, b] @ self._basis[:, b].T for b in self._blocks])

    def _at(self, path: Array, shift: int = 0) -> Array:
        return path[1 + shift : 1 + shift + self.quarters]

    def marginal_utility(self, realised: bool = False) -> Array:
        """Its path from the quarter before the sample. The realised kind uses next quarter's outcome."""
        if not realised:
            return np.exp(self._logs["MUC"])
        beta, b, gamma = (self._parameters[name] for name in ("beta", "b", "gamma"))
        consumption, taste = np.exp(self._logs["C"]), np.exp(self._logs["D"])
        surplus = consumption[1:] - b * consumption[:-1]
        if surplus.min() <= 0:
            raise ModelError("On this path consumption falls below the habit, where utility is undefined.")
        direct = taste[1:] * surplus**-gamma
        return np.concatenate([np.exp(self._logs["MUC"][:1]), direct[:-1] - beta * b * direct[1:]])

    def _payoffs(self, maturities: Sequence[int], realised: bool) -> Array:
        """For each maturity, four rows: what both bonds and money turn out to be worth, and inflation."""
        utility, price = self.marginal_utility(realised), np.cumsum(self._logs["Pi"])
        rows = []
        for n in maturities:
            inflation = self._at(price, n) - self._at(price)
            real = self._parameters["beta"] ** n * self._at(utility, n) / self._at(utility)
            rows += [real * np.exp(-inflation), real, np.exp(-inflation), inflation]
        return np.array(rows)

    def _macro(self, series: Sequence[str]) -> dict[str, Array]:
        paths = {"pi": ANNUAL * self._at(self._logs["Pi"])}
        for x in series:
            if match := re.fullmatch(r"(y|hours)(?:\((.*)\))?", x):
                logs = self._at(self._logs["C" if match[1] == "y" else "N"])
                paths[x] = 100 * cycle(logs, match[1], int(match[2] or 0))
        return paths

    def _regress(self, series: Sequence[str], realised: bool) -> tuple[list[int], Array]:
        """The maturities in `series`, and each block's products of the basis with their payoffs."""
        maturities = maturities_in(series)
        payoffs = self._payoffs(maturities, realised)
        return maturities, np.array([self._basis[:, b] @ payoffs[:, b].T for b in self._blocks])

    def _fit(self, maturities: Sequence[int], squares: Array, products: Array) -> dict[str, Array]:
        scale = np.sqrt(np.diag(squares))[:, None]
        weights = np.linalg.solve(squares / scale / scale.T, products / scale) / scale
        fitted = (weights.T @ self._basis).reshape(len(maturities), 4, -1)
        if fitted[:, :2].min() <= 0:
            raise ModelError("In some quarter the regression gives a bond a negative price, and so no yield.")
        paths: dict[str, Array] = {}
        for n, (nominal, real, money, inflation) in zip(maturities, fitted, strict=True):
            R, r, epi = -ANNUAL / n * np.log(nominal), -ANNUAL / n * np.log(real), ANNUAL / n * inflation
            rates = {"R": R, "r": r, "epi": epi, "irp": 100 * (nominal - real * money), "itp": R - r - epi}
            paths |= {f"{name}_{n}": path for name, path in rates.items()}
        return paths

    def paths(self, series: Sequence[str], realised: bool = False) -> dict[str, Array]:
        """Each quarter's value of the variables in `series`, and of all other rates at their maturities."""
        maturities, products = self._regress(series, realised)
        return self._macro(series) | self._fit(maturities, self._squares.sum(axis=0), products.sum(axis=0))

    def moments(self, series: Sequence[str], realised: bool = False) -> Moments:
        return sample_moments(self.paths(series, realised), series)

    def jackknife(self, series: Sequence[str], realised: bool = False) -> list[Moments]:
        """The moments with each block of quarters left out in turn, from the regressions too."""
        (maturities, products), macro = self._regress(series, realised), self._macro(series)
        squares, products = (sums.sum(axis=0) - sums for sums in (self._squares, products))
        return [
            sample_moments(macro | self._fit(maturities, *rest), series, block)
            for block, *rest in zip(self._blocks, squares, products, strict=True)
        ]


def standard_error(replicates: Sequence[float]) -> float:
    """The sampling error of a statistic, from its values across `Sample.jackknife`."""
    return float(np.std(replicates) * np.sqrt(len(replicates) - 1))
