"""The premium with no Taylor expansion, which the paper does not compute."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from inflation_risk.papers.cash_in_advance.model import MODEL
from inflation_risk.solver.two_period import TwoPeriodSolver

if TYPE_CHECKING:
    import pandas as pd


def by_quadrature(
    state: Mapping[str, ArrayLike] | None = None, nodes: int = 12, **changes: float
) -> pd.DataFrame:
    """The premium, and nominal debt's expected excess return, in basis points a year: a row for each state.

    `state` gives lagged variables and today's shocks, by default those of the deterministic steady state.
    """
    import pandas as pd

    parameters = MODEL.calibration(**changes)
    solver = TwoPeriodSolver(MODEL, nodes, positive=("c_y", "c_o", "k", "b", "Pi"), **changes)
    found, per_year = solver.at(state), 10_000 / parameters["N"]
    later = found.tomorrow
    return pd.DataFrame(
        {
            "premium_bp": per_year * found.covariance(np.log(later["sdf"]), np.log(later["Pi"])),
            "excess_return_bp": per_year * np.log(found.expect(later["r_n"]) / found.today["r"]),
            "nominal_share": found.expect((1 - parameters["v"]) * later["r_n"] / later["c_o"])
            * found.today["b"],
        }
    )
