"""The premium with no Taylor expansion, which the paper does not compute."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from inflation_risk.papers.cash_in_advance.model import MODEL
from inflation_risk.papers.covariance import exact_premia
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
    found = solver.at(state)
    share = (
        found.expect(found.tomorrow["r_n"] / found.tomorrow["c_o"]) * (1 - parameters["v"]) * found.today["b"]
    )
    return pd.DataFrame({**exact_premia(found, "r", parameters["N"]), "nominal_share": share})
