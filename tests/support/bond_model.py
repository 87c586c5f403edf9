"""The New Keynesian model with its bonds inside it as equations, and the jobs that the benchmark times."""

from inflation_risk.papers import new_keynesian as paper
from inflation_risk.papers.new_keynesian.model import DISCOUNT


def model_with_bonds(longest, inflation_too=False):
    """The core with `nominal_n` and `real_n` for n up to `longest`, in per cent a year.

    With `inflation_too` it also has `expected_inflation_n`, and `money_n`: that plus the Jensen term.
    """
    claims = {"nominal_{n}": f"{DISCOUNT}/Pi(+1)", "real_{n}": DISCOUNT}
    levels = {"nominal_{n}": "400*log(Pi/beta)", "real_{n}": "-400*log(beta)"}
    equations, steady = {}, {}
    if inflation_too:
        claims["money_{n}"] = "1/Pi(+1)"
        levels |= {"money_{n}": "400*log(Pi)", "expected_inflation_{n}": "400*log(Pi)"}
    for n in range(1, longest + 1):
        steady |= {name.format(n=n): level for name, level in levels.items()}
        for name, payoff in claims.items():
            resale = f"*exp(-{n - 1}*{name.format(n=n - 1)}(+1)/400)" if n > 1 else ""
            equations[name.format(n=n)] = f"exp(-{n}*{name.format(n=n)}/400) = {payoff}{resale}"
        if inflation_too:
            later = f" + {n - 1}*expected_inflation_{n - 1}(+1)" if n > 1 else ""
            equations[f"inflation {n}"] = f"{n}*expected_inflation_{n} = 400*log(Pi(+1)){later}"
    return paper.MODEL.replace(equations=equations, steady_state=steady)


def solve_with_yield_curves(longest=40):
    """The third-order solve, with every nominal and real yield up to `longest` quarters."""
    return paper.bonds(paper.solve(order=3), range(1, longest + 1))


def solve_and_simulate(periods=200_000):
    """The third-order solve, and a pruned path of every variable."""
    return paper.solve(order=3).simulate(periods, seed=1)
