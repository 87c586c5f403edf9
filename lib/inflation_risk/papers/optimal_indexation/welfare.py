"""Solve the model with mean spending on target, and find the indexed share that is best.

Each function takes a variant of the model as its first argument, or else `regime=` among its changes.
"""

import math
from collections.abc import Callable
from typing import Any

from inflation_risk.errors import ModelError, suggest
from inflation_risk.papers.optimal_indexation.model import CALIBRATION, YEARS, at_limits, economy
from inflation_risk.solver.model import Model
from inflation_risk.solver.solution import Solution
from inflation_risk.solver.targets import best_share, meet_target

#: The paper's simulation, for each share: 1,000 paths of 5,000 periods.
SAMPLE = 5_000_000
#: Expectations given today. The premium is the covariance of the log discount factor with log inflation.
DERIVED = {
    "expected_log_r_m": "log(r_m(+1))",
    "premium_bp": f"10000/{YEARS}*delta*log(c_O(+1)/c_Y)*(log(r_m(+1)) - expected_log_r_m)",
    "excess_return_bp": f"10000/{YEARS}*(r_n(+1) - r_i(+1))/r",
}


def choose(model: Model | None, changes: dict[str, Any]) -> tuple[Model, dict[str, Any]]:
    """The model that a call asks for, and the changes to its parameters."""
    changes = dict(changes)
    if model is None:
        for name in changes:
            if name != "regime" and name not in CALIBRATION:
                raise ModelError(f"Unknown parameter {name!r}. {suggest(name, ['regime', *CALIBRATION])}")
        model = economy(changes.pop("regime", "IT"))
    elif not isinstance(model, Model):
        raise ModelError(f"Expected a Model, but got {str(model)[:40]!r}. Name a regime with regime=.")
    values = model.calibration(**changes)
    return at_limits(model, values["cov_eps"] == 0, values["delta"] == 1), changes


def _on_target(model: Model, changes: dict[str, Any]) -> Solution:
    if "tau" in changes:
        return model.solve(2, **changes)
    values = model.calibration(**changes)
    solution = meet_target(
        lambda tau: model.solve(2, **changes, tau=tau),
        lambda solved: solved.mean["g"] - values["g_star"],
        values["tau"],
        "the tax rate at which mean spending meets its target",
        slope=values["varpi"],
        tolerance=1e-14,  # welfare is so flat that a looser tax would move its peak
    ).result
    for name, meaning in {"c_Y": "consumption", "c_O": "consumption", "k": "capital", "b": "debt"}.items():
        if solution.mean[name] <= 0:
            raise ModelError(
                f"The shocks are too large for a second-order solution: mean {meaning} is negative."
            )
    return solution


def solve(model: Model | None = None, /, order: int = 2, **changes: Any) -> Solution:
    """A solution at the tax that puts the second-order mean of spending on target.

    To hold the tax fixed instead, give a model and `tau=`.
    """
    model, changes = choose(model, changes)
    solution = _on_target(model, changes)
    return solution if order == 2 else model.solve(order, **changes | {"tau": solution.parameters["tau"]})


def to_dynare(order: int = 2, **changes: Any) -> str:
    """The .mod file of the model that `solve` solves, with its tax rate written in."""
    model, changes = choose(None, changes)
    return model.to_dynare(order, **changes, tau=_on_target(model, changes).parameters["tau"])


def results(model: Model | None = None, /, **changes: Any) -> dict[str, float]:
    """Second-order means and first-order deviations, per period; the two premia are basis points a year."""
    solution = _on_target(*choose(model, changes)).define(**DERIVED)
    return {
        "tax_rate": solution.parameters["tau"],
        "mean_welfare": solution.mean["U"],
        "mean_c_young": solution.mean["c_Y"],
        "mean_c_old": solution.mean["c_O"],
        "std_c_young": solution.std["c_Y"],
        "std_c_old": solution.std["c_O"],
        "std_indexed_return": solution.std["r_i"],
        "std_nominal_return": solution.std["r_n"],
        "premium_bp": solution.at()["premium_bp"],
        "excess_return_bp": solution.at()["excess_return_bp"],
    }


def _best(score: Callable[[Solution], float], model: Model | None, changes: dict[str, Any]) -> float:
    if "a" in changes:
        raise ModelError("The indexed share 'a' is what is being chosen, so it cannot be given.")
    chosen, rest = choose(model, changes)

    return best_share(lambda a: score(_on_target(chosen, {**rest, "a": a})), points=5)


def optimal_share(model: Model | None = None, /, **changes: Any) -> float:
    """The share in [0, 1] that maximises mean welfare, with the tax reset at each share."""
    return _best(lambda solution: solution.mean["U"], model, changes)


def least_variance_share(model: Model | None = None, /, **changes: Any) -> float:
    """The share in [0, 1] that minimises the variance of old-age consumption."""
    return _best(lambda solution: -(solution.std["c_O"] ** 2), model, changes)


def sampling_errors(solution: Solution, periods: int = SAMPLE) -> dict[str, float]:
    """Standard errors of an optimal share found by simulation, with the same shocks at every share.

    `solution` is at the optimum. The tax is either reset so that the sample's own mean spending is on target,
    or given. The error is the noise in the slope of welfare over its curvature.
    """
    gap = solution.define(gap="r_i - r_n").std["gap"]
    scale = solution.steady_state["b"] * gap * math.sqrt(periods)
    return {
        "tax reset in the sample": solution.std["c_O"] / scale,
        "tax given": solution.steady_state["c_O"] / solution.parameters["delta"] / scale,
    }
