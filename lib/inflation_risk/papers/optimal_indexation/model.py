"""The economy of section 2 and Appendix D, under inflation targeting (IT) or price-level targeting (PT).

A period is 30 years. Returns are gross, real and per period, except the gross nominal rate R. The money rules
enter through the inflation that they imply, (26) and (32).
"""

from functools import cache

from inflation_risk.errors import ModelError
from inflation_risk.solver.model import Model

YEARS = 30
REGIMES = ("IT", "PT")
#: The growth of prices over a period when inflation is {}: the paper's reading, and that of its money rules.
READINGS = {"net": "(1 + {})", "log": "exp({})"}
_PORTFOLIO = "(a*r_i + (1 - a)*r_n)"
_ASSETS = {"indexed bonds": "r_i", "nominal bonds": "r_n", "capital": "r_k"}

#: The parameters that a reader may change, from Tables 2, 3 and 5 and section 3.3.
CALIBRATION = {
    "a": 0.76,  # indexed share of debt: the paper's optimum under IT
    "theta": 0.10,  # money holdings over the consumption of the young
    "delta": 3.0,  # relative risk aversion
    "varpi": 1.641,  # endowment of the young
    "g_star": 0.40,  # target for mean government spending
    "alpha": 0.375,  # elasticity of output with respect to capital
    "rho": 0.618,  # persistence of productivity, per period
    "A_mean": 0.75,  # steady-state productivity
    "pi_star": 0.75,  # inflation target, per period
    "sigma_e": 0.04398,  # standard deviation of the productivity shock, per period
    "var_eps": 1.44e-4,  # variance of a year's surprise in true inflation
    "var_eps_i": 2.13e-4,  # the same for the index that bonds are linked to
    "cov_eps": 1.56e-4,  # the covariance of those two
    "var_v": 1.46e-4,  # variance of the error that the indexation lag causes
}

_REQUIRES = {
    "0 <= a <= 1": "the government issues both kinds of bond and buys neither",
    "0 < theta < 1": "the young must hold some money, but less than they consume",
    "0 < delta": "without risk aversion nothing pins down how much the young save",
    "0 < varpi": "the young have no other income",
    "0 <= g_star": "government spending cannot be negative",
    "0 < alpha < 1": "capital must have diminishing returns",
    "-1 < rho < 1": "productivity must return to its mean",
    "0 < A_mean": "productivity must be positive",
    "0 < pi_star": "otherwise money pays as much as bonds, and the cash constraint does not bind",
    "0 <= sigma_e": "a standard deviation cannot be negative",
    **{f"0 <= {name}": "a variance cannot be negative" for name in ("var_eps", "var_eps_i", "var_v")},
    "cov_eps^2 <= 1.000000000001*var_eps*var_eps_i": "a correlation lies between -1 and 1",
    "0 < n": "some of a period's surprises must still stand at its end",
    "0 < c_star": "investment and government spending would use up all of output",
    "0 < b": "capital and money alone would pay for old age, so the government would be lending",
}

_SYMBOLS = {
    **{f"c_{age}": f"c_{{@,{age}}}" for age in "YO"},
    **{f"r_{asset}": f"r^{asset}_{{@}}" for asset in "inmk"},
    "pi_i": r"\pi^i_{@}",
    "x_i": "x^i_{@}",
    "eps": r"\varepsilon_{@}",
    "eps_i": r"\varepsilon^i_{@}",
    "pi_star": r"\pi^*",
    "g_star": "g^*",
    "var_eps": r"\sigma^2",
    "var_eps_i": r"\sigma_i^2",
    "cov_eps": r"\sigma_{\varepsilon i}",
    "var_v": r"\sigma_v^2",
}


def economy(regime: str = "IT", reading: str = "net") -> Model:
    """The model under one regime. With `reading="log"`, inflation is the change in the log of prices."""
    if not isinstance(regime, str) or regime not in REGIMES:
        raise ModelError(
            f"The regime is 'IT' (inflation targeting) or 'PT' (price-level targeting), not {regime!r}."
        )
    if not isinstance(reading, str) or reading not in READINGS:
        raise ModelError(f"The reading of inflation is 'net' or 'log', not {reading!r}.")
    return _build(regime, reading)


@cache
def _build(regime: str, reading: str) -> Model:
    gross = READINGS[reading].format
    # The shocks eps and eps_i each sum the n yearly surprises that still stand at the end of a period.
    # Under PT they leave prices off their target path by x and x_i, which the next period makes good.
    drifts = regime == "IT"
    inflation = {
        "inflation": "pi = pi_star + eps" + ("" if drifts else " - x(-1)"),
        "index inflation": "pi_i = pi_star + eps_i" + ("" if drifts else " - x_i(-1)"),
        **({} if drifts else {"price gap": "x = eps", "index gap": "x_i = eps_i"}),
    }
    old_income = f"A_mean*k_star^alpha + theta*c_star/{gross('pi_star')}"
    return Model(
        equations={
            "young budget": "c_Y + b + m + k = varpi*(1 - tau)",
            "old budget": f"c_O = y + {_PORTFOLIO}*b(-1) + r_m*m(-1)",
            "cash in advance": "m = theta*c_Y",
            "output": "y = A*k(-1)^alpha",
            "productivity": "log(A) = (1 - rho)*log(A_mean) + rho*log(A(-1)) + e",
            "return on capital": "r_k = alpha*A*k(-1)^(alpha - 1)",
            "return on money": f"r_m = 1/{gross('pi')}",
            "nominal return": "r_n = R(-1)*r_m",
            "indexed return": f"r_i = r(-1)*({gross('pi_i')}/{gross('pi')} + v)",
            **{
                name: f"c_Y^(-delta) = c_O(+1)^(-delta)*((1 + theta)*{asset}(+1) - theta*r_m(+1))"
                for name, asset in _ASSETS.items()
            },
            "debt rule": "c_Y^(-delta) = c_O(+1)^(-delta)",
            "government budget": f"g = tau*varpi + m - r_m*m(-1) + b - {_PORTFOLIO}*b(-1)",
            **inflation,
            "welfare": "U = (c_Y^(1 - delta) + c_O^(1 - delta))/(1 - delta)",
        },
        parameters={
            **CALIBRATION,
            "n": YEARS if drifts else 1,
            # The steady state at which spending is on target, and the tax that goes with it.
            "r_star": f"(1 + theta/{gross('pi_star')})/(1 + theta)",
            "k_star": "(alpha*A_mean/r_star)^(1/(1 - alpha))",
            "c_star": "(varpi + A_mean*k_star^alpha - k_star - g_star)/2",
            "tau": f"1 - ((1 + theta)*c_star + k_star + (c_star - ({old_income}))/r_star)/varpi",
        },
        shocks={"e": "sigma_e", "eps": "sqrt(n*var_eps)", "eps_i": "sqrt(n*var_eps_i)", "v": "sqrt(var_v)"},
        correlations={("eps", "eps_i"): "cov_eps/sqrt(var_eps*var_eps_i)"},
        steady_state={
            "c_Y": "(varpi*(1 - tau) - k + y/r)/(1 + theta + (1 - theta*r_m)/r)",
            "c_O": "c_Y",
            "b": "(c_O - y - r_m*m)/r",
            "m": "theta*c_Y",
            "k": "k_star",
            "y": "A*k^alpha",
            "g": "varpi + y - c_Y - c_O - k",
            "A": "A_mean",
            "r": "r_star",
            "R": "r/r_m",
            **dict.fromkeys(_ASSETS.values(), "r"),
            "r_m": f"1/{gross('pi')}",
            "pi": "pi_star",
            "pi_i": "pi_star",
            **({} if drifts else {"x": 0, "x_i": 0}),
            "U": 0,  # a guess, since its formula fails when utility is logarithmic
        },
        requires=_REQUIRES,
        symbols=_SYMBOLS,
    )


@cache
def at_limits(model: Model, uncorrelated: bool, logarithmic: bool) -> Model:
    """The model where one of its formulas is 0/0: a correlation with no variance, or utility at delta = 1."""
    if uncorrelated and ("eps", "eps_i") in model.correlations:
        model = model.replace(correlations={("eps", "eps_i"): None})
    if logarithmic:
        model = model.replace(equations={"welfare": "U = log(c_Y) + log(c_O)"})
    return model
