"""The economy of section 2, with the preferences and the fiscal policy of section 5.2.

A period is N years, and returns are gross and per period. Here k and b are dated when they are chosen;
the paper dates them when they pay, and `symbols` typesets them its way.
"""

from inflation_risk.solver.model import Model

#: The real return today on the debt issued last period.
DEBT_RETURN = "(v*r_f(-1) + (1 - v)*r_n)"
#: Steady-state debt, equation (D4). The blanks are steady-state values, and x is c_o/c_y.
BOND_SUPPLY = "{x}/({r_f}*(1 + {x}))*({w} - g_bar) - {r_m}/{r_f}*{m} - ({r_k} + {x})/({r_f}*(1 + {x}))*{k}"
_RATE, _RATIO = "(chi/beta)", "chi^(1/(1 - epsilon))"
_CAPITAL = f"(alpha/{_RATE})^(1/(1 - alpha))"

MODEL = Model(
    equations={
        "young budget": "c_y = w - T - k - b - m",
        "old budget": "c_o = r_k*k(-1) + " + DEBT_RETURN + "*b(-1) + r_m*m(-1)",
        "reserve requirement": "m = delta",
        # Dividing by ce keeps the terms near one, where c_o^(1 - gamma) alone would be enormous.
        "certainty equivalent": "1 = (c_o(+1)/ce)^(1 - gamma)",
        "discount factor": "sdf = beta*(c_y(-1)/c_o)^(1 - epsilon)*(c_o/ce(-1))^(1 - gamma - epsilon)",
        "capital": "1 = sdf(+1)*r_k(+1)",
        "nominal bonds": "1 = sdf(+1)*R/Pi(+1)",
        "indexed bonds": "1 = sdf(+1)*r_f",
        "nominal return": "r_n = R(-1)/Pi",
        "return on money": "r_m = 1/Pi",
        "output": "y = A*k(-1)^alpha",
        "wage": "w = y - r_k*k(-1)",
        "return on capital": "r_k = alpha*y/k(-1)",
        "productivity": "log(A) = rho_A*log(A(-1)) + e",
        "government budget": f"g = T + b - {DEBT_RETURN}*b(-1) + m - r_m*m(-1)",
        "spending": "g = g_bar",
        "debt": "b = b_bar",
        "money shock": "eps = rho_M*eps(-1) + u",
        "inflation": "Pi = Pi_star*exp(eps)",
    },
    parameters={  # Table 2
        "alpha": 0.243,  # capital's share of output; the text's value, which the table rounds
        "beta": 0.64,  # discount factor per period
        "gamma": 16.0,  # relative risk aversion
        "epsilon": -0.35,  # the elasticity of intertemporal substitution is 1/(1 - epsilon)
        "N": 30.0,  # years in a period
        "delta": 0.01,  # real balances that the young must hold
        "v": 0.25,  # indexed share of debt
        "g_bar": 0.096,  # government spending
        "chi": 0.9,  # the debt is such that the steady-state real return is chi/beta
        "Pi_star": 1.81,  # gross money growth per period, on target
        "rho_M": 0.5,  # persistence of the money shock per period
        "sigma_u": 0.14,  # standard deviation of its innovation, per period
        "rho_A": 0.8,  # persistence of productivity per period
        "sigma_A": 0.10,  # standard deviation of its innovation, per period
        "b_bar": BOND_SUPPLY.format(
            x=_RATIO,
            r_f=_RATE,
            r_k=_RATE,
            r_m="(1/Pi_star)",
            m="delta",
            k=_CAPITAL,
            w=f"(1 - alpha)*({_CAPITAL})^alpha",
        ),
    },
    shocks={"e": "sigma_A", "u": "sigma_u"},
    steady_state={  # Appendix E
        "c_y": "w - g - r_f*b - r_m*m - k",
        "c_o": "r_k*k + r_f*b + r_m*m",
        "ce": "c_o",
        "k": _CAPITAL,
        "b": "b_bar",
        "m": "delta",
        "y": "k^alpha",
        "w": "(1 - alpha)*y",
        "g": "g_bar",
        "T": "g + (r_f - 1)*b + (r_m - 1)*m",
        "r_f": _RATE,
        "r_k": "r_f",
        "r_n": "r_f",
        "r_m": "1/Pi",
        "R": "Pi*r_f",
        "Pi": "Pi_star",
        "sdf": "1/r_f",
        "A": 1,
        "eps": 0,
    },
    requires={
        "0 < alpha < 1": "capital and labour must each earn a share of output",
        "0 < beta": "savers must value consumption in old age",
        "0 < gamma": "savers must dislike risk",
        "epsilon < 1": "the elasticity of intertemporal substitution, 1/(1 - epsilon), must be positive",
        "1 <= N": "a period is made of one or more years",
        "0 < delta": "nobody holds money by choice, so without a reserve requirement money has no price",
        "0 <= v <= 1": "the government issues both kinds of bond and buys neither",
        "0 <= g_bar": "the government cannot buy a negative amount",
        "0 < chi": "the gross real return, chi/beta, must be positive",
        "0 < Pi_star": "the money supply must stay positive",
        "beta < chi*Pi_star": "cash would pay as well as bonds, and the reserve requirement would not bind",
        "-1 < rho_M < 1": "inflation must return to its target",
        "-1 < rho_A < 1": "productivity must return to its mean",
        "0 <= sigma_u": "a standard deviation cannot be negative",
        "0 <= sigma_A": "a standard deviation cannot be negative",
        "0 < b_bar": "capital and cash would pay for all that the old can consume, so the government would "
        "be lending, not borrowing",
    },
    symbols={
        "c_y": "c_{@,Y}",
        "c_o": "c_{@,O}",
        "k": "k_{@+1}",
        "b": "b_{@+1}",
        **{f"r_{asset}": f"r^{{{asset}}}_{{@}}" for asset in "fknm"},
        "eps": r"\varepsilon^{M}_{@}",
        "epsilon": r"\varepsilon",
        "g_bar": r"\bar{g}",
        "b_bar": r"\bar{b}",
        "Pi_star": r"\Pi^{*}",
    },
)

#: The limit of MODEL as risk aversion goes to one, where its certainty equivalent would say 1 = 1.
UNIT_RISK_AVERSION = MODEL.replace(
    equations={"certainty equivalent": "log(ce) = log(c_o(+1))"},
    parameters={"gamma": 1.0},
)

#: The preferences of section 2. Section 4 solves no model, so the paper has no calibration for them. We take
#: the risk aversion that gives MODEL's elasticity, and so its steady state.
CRRA = MODEL.replace(
    equations={"certainty equivalent": None, "discount factor": "sdf = beta*(c_o/c_y(-1))^(-gamma)"},
    parameters={"gamma": 1 - MODEL.calibration()["epsilon"], "epsilon": "1 - gamma"},
    steady_state={"ce": None},
)
