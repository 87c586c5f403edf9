"""The economy of section 2, closed by the debt rule of section 4.1.

A period is N years, and returns are gross and per period. Here k and b are dated when they are chosen;
the paper dates them when they pay, and `symbols` typesets them its way.
"""

from inflation_risk.solver.model import Model

#: The real return of each asset next period, by the name of its Euler equation.
RETURNS = {"capital": "r_k(+1)", "nominal bonds": "r_n(+1)", "indexed bonds": "r"}
_DEBT_SERVICE = "(v*r(-1) + (1 - v)*r_n)*b(-1)"


def euler(asset: str, wedge: str) -> str:
    """An Euler equation whose cost of holding cash is reckoned at the return `wedge`."""
    return f"1 = sdf(+1)*{asset}/(1 + delta*(Pi(+1)*{wedge} - 1)/theta(+1))"


MODEL = Model(
    equations={
        "cash in advance": "m = delta*c_o",
        "young budget": "c_y = w - T - k - b - m",
        "old budget": f"c_o = r_k*k(-1) + {_DEBT_SERVICE} + m(-1)/Pi + TR",
        "discount factor": "sdf = beta*(c_o/c_y(-1))^(-gamma)",
        **{name: euler(asset, asset) for name, asset in RETURNS.items()},
        "nominal return": "r_n = R(-1)/Pi",
        "output": "y = A*k(-1)^alpha",
        "wage": "w = y - r_k*k(-1)",
        "return on capital": "r_k = alpha*y/k(-1)",
        "productivity": "log(A) = rho_A*log(A(-1)) + e",
        "spending": "g = phi_g*y",
        "government budget": f"g = T + b - {_DEBT_SERVICE}",
        "money growth": "theta = Phi^N*exp(u)",
        "real balances": "m = theta*m(-1)/Pi",
        "transfer": "TR = m - m(-1)/Pi",
        "debt rule": "sdf(+1) = beta",
    },
    parameters={  # Table 1
        "alpha": 0.22,  # capital's share of output
        "beta": 2 / 3,  # discount factor per period
        "gamma": 5.0,  # relative risk aversion
        "N": 30.0,  # years in a period
        "delta": 0.05,  # share of old-age consumption bought with cash
        "v": 0.10,  # indexed share of debt
        "phi_g": 0.16,  # government spending over output
        "Phi": 1.02,  # gross money growth per year
        "rho_A": 0.5,  # persistence of productivity per period
        "sigma_A": 0.07,  # standard deviation of the productivity shock, per period
        "sigma_M": 0.02,  # standard deviation of the money shock, per year
    },
    shocks={"e": "sigma_A", "u": "sqrt(N)*sigma_M"},  # u is the sum of a period's N yearly money shocks
    steady_state={  # Appendix C, with (C18) corrected
        "c_y": "c_o",
        "c_o": "((1 - phi_g)*y - k)/2",
        "k": "(alpha/r)^(1/(1 - alpha))",
        "b": "((1 - delta)*c_o - alpha*y)/r",
        "m": "delta*c_o",
        "y": "k^alpha",
        "w": "(1 - alpha)*y",
        "g": "phi_g*y",
        "T": "g + (r - 1)*b",
        "TR": "(1 - 1/Pi)*m",
        "r": "(theta - delta)/(theta*(beta - delta))",
        "r_k": "r",
        "r_n": "r",
        "R": "Pi*r",
        "Pi": "theta",
        "theta": "Phi^N",
        "sdf": "beta",
        "A": 1,
    },
    requires={
        "0 < alpha < 1": "capital and labour must each earn a share of output",
        "0 < beta": "savers must value consumption in old age",
        "0 < gamma": "without risk aversion nothing pins down how much the young save",
        "1 <= N": "a period is made of one or more years",
        "0 < delta < 1": "some old-age consumption, but not all, must need cash, or money has no price",
        "delta < beta": "otherwise cash costs so much that no interest rate makes saving worthwhile",
        "0 <= v <= 1": "the government issues both kinds of bond and buys neither",
        "0 <= phi_g < 1": "the government can buy only a share of output",
        "0 < Phi": "the money supply must stay positive",
        "beta < Phi^N": "with faster deflation cash pays more than bonds, and its constraint does not bind",
        "-1 < rho_A < 1": "productivity must return to its mean",
        "0 <= sigma_A": "a standard deviation cannot be negative",
        "0 <= sigma_M": "a standard deviation cannot be negative",
        "0 < c_o": "investment and government spending would use up all of output",
        "0 < b": "capital alone would pay for old age, so the government would be lending, not borrowing",
    },
    symbols={
        "c_y": "c_{@,y}",
        "c_o": "c_{@,o}",
        "k": "k_{@+1}",
        "b": "b_{@+1}",
        "TR": r"\mathit{TR}_{@}",
    },
)

#: The supplement's economy: the young must hold real balances mu, and the old can buy goods without cash.
WITHOUT_CASH_IN_ADVANCE = MODEL.replace(
    equations={
        "cash in advance": None,
        "reserve requirement": "m = mu",
        **{name: f"1 = sdf(+1)*{asset}" for name, asset in RETURNS.items()},
    },
    # The paper gives no value for mu. We take the real balances of the baseline economy.
    parameters={"delta": None, "mu": MODEL.find_steady_state()["m"]},
    steady_state={"m": "mu", "r": "1/beta", "b": "(c_o - alpha*y - mu)/r"},
    requires={"0 < delta < 1": None, "delta < beta": None, "0 < mu": "money must be held to have a price"},
)

#: The same economy as MODEL, with the Euler equations that a choice among portfolios gives.
PORTFOLIO_CHOICE = MODEL.replace(
    equations={
        **{name: euler(asset, "r_x(+1)") for name, asset in RETURNS.items()},
        "portfolio return": f"r_x = (r_k*k(-1) + {_DEBT_SERVICE})/(k(-1) + b(-1))",
    },
    steady_state={"r_x": "r"},
)
