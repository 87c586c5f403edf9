"""The premium as both drafts of Hatcher's paper define it, in models with `sdf`, `Pi`, `R` and `N`."""

import numpy as np

from inflation_risk.solver.taylor import Array
from inflation_risk.solver.two_period import Equilibrium

#: For `Solution.define`: the covariance of the log discount factor with log inflation, and what it needs.
PREMIUM_BP = {
    "expected_sdf": "log(sdf(+1))",
    "expected_inflation": "log(Pi(+1))",
    "premium_bp": "10000/N*(log(sdf(+1)) - expected_sdf)*(log(Pi(+1)) - expected_inflation)",
}


def exact_premia(found: Equilibrium, real_rate: str, years: float) -> dict[str, Array]:
    """That covariance, and nominal debt's expected excess return, in basis points a year at each state."""
    now, later = found.today, found.tomorrow
    return {
        "premium_bp": 10_000 / years * found.covariance(np.log(later["sdf"]), np.log(later["Pi"])),
        "excess_return_bp": 10_000
        / years
        * np.log(now["R"] * found.expect(1 / later["Pi"]) / now[real_rate]),
    }
