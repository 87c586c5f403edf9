"""Section 4, which solves no model: it puts Canadian ratios into equation (20)."""

from inflation_risk.solver.model import Model

#: Equation (20), per year. The blank is the steady-state real return.
PREMIUM_IN_RATIOS = "gamma/(N*mu_c)*((1 - v)*{r_f}*b_y + 1/Pi_star*m_y)*sigma_u^2"
_FORMULAS = {
    "premium_bp": "10000*" + PREMIUM_IN_RATIOS.format(r_f="r_f"),
    "theta_nom": "((1 - v)*r_f*b_y + m_y/Pi_star)/mu_c",
}

TABLE_1 = Model(
    equations={name: f"{name} = {formula}" for name, formula in _FORMULAS.items()},
    parameters={
        "N": 30.0,  # years in a period
        "gamma": 4.0,  # relative risk aversion
        "sigma_u": 0.14,  # standard deviation of the money innovation, per period
        "b_y": 0.07,  # thirty-year debt over output
        "v": 0.25,  # indexed share of debt
        "mu_c": 0.30,  # old-age consumption over output
        "m_y": 0.02,  # cash over output
        "Pi_star": 1.81,  # gross inflation per period
        "r_f": 1.65,  # gross real return per period
    },
    steady_state=_FORMULAS,
    requires={
        "1 <= N": "a period is made of one or more years",
        "0 <= gamma": "savers must not enjoy risk",
        "0 <= sigma_u": "a standard deviation cannot be negative",
        "0 <= b_y": "the government must be borrowing, not lending",
        "0 <= v <= 1": "the government issues both kinds of bond and buys neither",
        "0 < mu_c < 1": "the old consume a share of output",
        "0 <= m_y": "nobody can hold a negative amount of cash",
        "0 < Pi_star": "the price level must stay positive",
        "0 < r_f": "a gross return must be positive",
        "theta_nom <= 1": "nominal assets cannot pay for more than the old consume",
    },
    symbols={"b_y": "(b/y)", "m_y": "(m/y)", "Pi_star": r"\Pi^{*}", "r_f": "r^f"},
)


def plug_in(**changes: float) -> dict[str, float]:
    """The premium in basis points a year, and the nominal share of old-age consumption, at Table 1."""
    return TABLE_1.find_steady_state(**changes)
