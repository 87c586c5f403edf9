import dataclasses
import math

import numpy as np
import pytest

from inflation_risk import Model, ModelError
from inflation_risk.papers import new_keynesian as paper
from inflation_risk.solver.bonds import by_maturity, price_bonds
from support import needs_dynare
from support.bond_model import model_with_bonds
from support.dynare import assert_agrees

#: Growth and inflation are correlated autoregressions, so log bond prices are exactly linear.
AFFINE = Model(
    equations={"growth": "g = phi*g(-1) + e", "inflation": "pi = (1 - rho)*0.01 + rho*pi(-1) + u"},
    parameters={"beta": 0.99, "gamma": 4, "phi": 0.4, "rho": 0.85},
    shocks={"e": 0.01, "u": 0.004},
    correlations={("e", "u"): -0.3},
    steady_state={"g": 0, "pi": 0.01},
)
FORMULAS = ("beta*exp(-gamma*g(+1))", "exp(pi(+1))")


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("n", [1, 2, 7, 80])
def test_an_affine_model_has_its_closed_form(order, n):
    g, pi, horizons = 0.02, 0.03, np.arange(1, n + 1)
    on_growth, on_prices = (1 - 0.4**horizons) / 0.6, (1 - 0.85**horizons) / 0.15
    discount, inflation = -4 * 0.01 * on_growth, 0.004 * on_prices
    expected = {
        "real": -math.log(0.99) + (4 * 0.4 * g * on_growth[-1] - discount @ discount / 2) / n,
        "expected_inflation": 0.01 + 0.85 * (pi - 0.01) * on_prices[-1] / n,
        "premium": -0.3 * discount @ inflation / n,
        "jensen": -inflation @ inflation / (2 * n),
    }
    expected["nominal"] = sum(expected.values())
    bonds = price_bonds(AFFINE.solve(order), *FORMULAS, [n])
    found = by_maturity(bonds.at({"e": g, "u": pi - 0.01})).loc[n]
    assert found.to_dict() == pytest.approx(expected, abs=1e-14)


def test_first_order_has_no_premium_and_no_jensen_term():
    curves = by_maturity(price_bonds(AFFINE.solve(1), *FORMULAS, range(1, 9), scale=400).mean)
    assert np.abs(curves[["premium", "jensen"]].to_numpy()).max() < 1e-12
    assert curves["nominal"].to_numpy() == pytest.approx(400 * (0.01 - math.log(0.99)))


def test_a_premium_moves_with_volatility_at_third_order():
    """Growth is exp(h(-1)) e, so the premium over n periods is an average of expected exp(h)."""
    model = Model(
        equations=["g = exp(h(-1))*e", "pi = -e", "h = 0.8*h(-1) + w"],
        shocks={"e": 0.02, "w": 0.1},
        steady_state={"g": 0, "pi": 0, "h": 0},
    )
    bonds = price_bonds(model.solve(3), "0.98*exp(-5*g(+1))", "exp(pi(+1))", [1, 10])
    for n in (1, 10):
        slope = bonds.derivative(f"premium_{n}", "w", risk=2) / 2
        assert slope == pytest.approx(5 * 0.02**2 * (1 - 0.8**n) / 0.2 / n)


def inside_and_recursive(longest):
    """A solve with the bonds among the equations, and the same with the recursion's policy in it."""
    inside, maturities = model_with_bonds(longest, inflation_too=True).solve(3), range(1, longest + 1)
    money = {f"money_{n}": f"expected_inflation_{n} + jensen_{n}" for n in maturities}
    priced = paper.bonds(paper.solve(), maturities).define(**money)
    return inside, dataclasses.replace(inside, policy=priced.policy[list(map(priced.row, inside.rows))])


def test_the_recursion_equals_a_solve_with_the_bonds_inside():
    inside, recursive = inside_and_recursive(12)
    for a, b in zip(inside.policy.terms, recursive.policy.terms, strict=True):
        for theirs, ours in zip(a, b, strict=True):
            assert np.abs(theirs - ours).max() <= 1e-8 * max(1, np.abs(theirs).max())


@needs_dynare
def test_dynare_agrees_with_the_bonds_inside_the_model():
    inside, recursive = inside_and_recursive(5)
    assert_agrees(inside.model.to_dynare(order=3), recursive)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ((*FORMULAS, []), "at least one maturity"),
        ((*FORMULAS, 40), "list or a range"),
        ((*FORMULAS, [0]), "whole number from 1"),
        ((*FORMULAS, [2.5]), "whole number from 1"),
        ((*FORMULAS, [10**9]), "whole number from 1"),
        ((*FORMULAS, [1], math.nan), "finite number"),
        (("-gamma*g(+1)", FORMULAS[1], [1]), "gross rate"),
        (("beta*c(+1)", FORMULAS[1], [1]), "Unknown name 'c'"),
        (("beta*exp(g(+2))", FORMULAS[1], [1]), "does not track"),
        ((0.99, FORMULAS[1], [1]), "as formulas"),
    ],
)
def test_bad_input_is_refused_with_the_reason(arguments, reason):
    with pytest.raises(ModelError, match=reason):
        price_bonds(AFFINE.solve(), *arguments)


def test_an_unsolved_model_and_values_without_bonds_are_refused():
    with pytest.raises(ModelError, match="solved model"):
        price_bonds(AFFINE, *FORMULAS, [1])
    with pytest.raises(ModelError, match="no bond yields"):
        by_maturity(AFFINE.solve().mean)
