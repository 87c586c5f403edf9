"""Models whose answers are published, or known in closed form."""

import math

import numpy as np
import pytest
from pytest import approx

from inflation_risk import Model
from inflation_risk.solver.autocovariances import autocovariances
from support.models import BROCK_MIRMAN, BURNSIDE, COLLARD, SCHMITT_GROHE_URIBE


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("c", [-0.969516, -0.096072, 0.252523, 0.841743, -0.002559, -0.028433, -0.017060]),
        ("k", [-1.552215, 0.241022, 0.419109, 1.397031, -0.003501, -0.038901, -0.023341]),
    ],
)
def test_schmitt_grohe_and_uribe(name, expected):
    """Dynare's output for section 5.1 of their 2004 paper."""
    solution = SCHMITT_GROHE_URIBE.solve(order=2)
    found = [
        solution.at()[name],
        solution.derivative(name, risk=2) / 2,
        solution.derivative(name, "k(-1)"),
        solution.derivative(name, "e"),
        solution.derivative(name, "k(-1)", "k(-1)") / 2,
        solution.derivative(name, "e", "e") / 2,
        solution.derivative(name, "k(-1)", "e"),
    ]
    assert found == approx(expected, abs=1e-6)


@pytest.mark.parametrize(("theta", "level"), [(-1.5, 12.30351463), (-10, 3.861462997)])
def test_burnside(theta, level):
    """The exact price of Burnside (1998) is a sum of exponentials, which we differentiate term by term."""
    beta, rho, mean, s = 0.95, -0.139, 0.0179, 0.0348
    i = np.arange(1, 2000)
    w = (beta * np.exp(theta * mean)) ** i
    b = theta * rho * (1 - rho**i) / (1 - rho)
    spread = i - 2 * rho * (1 - rho**i) / (1 - rho) + rho**2 * (1 - rho ** (2 * i)) / (1 - rho**2)
    c = (theta * s / (1 - rho)) ** 2 * spread / 2

    solution = BURNSIDE.solve(order=3, theta=theta)
    assert solution.steady_state["y"] == approx(level, rel=1e-9)
    for k in (1, 2, 3):
        assert solution.derivative("y", *["e"] * k) == approx(w @ b**k, rel=1e-10)
        assert solution.derivative("y", *["x(-1)"] * k) == approx(w @ (rho * b) ** k, rel=1e-10)
    assert solution.derivative("y", risk=2) == approx(2 * w @ c, rel=1e-10)
    assert solution.derivative("y", "e", risk=2) == approx(2 * w @ (b * c), rel=1e-10)


def test_brock_and_mirman_in_levels():
    solution = BROCK_MIRMAN.solve(order=3)
    k = 0.384 ** (1 / 0.6)
    assert solution.steady_state["k"] == approx(k)
    for name, share in (("c", 0.616), ("k", 0.384)):
        assert solution.derivative(name, "e", "e", "e") == approx(share * k**0.4)
        assert solution.derivative(name, "k(-1)", "k(-1)", "e") == approx(share * 0.4 * -0.6 * k**-1.6)
        assert solution.derivative(name, risk=2) == approx(0, abs=1e-14)
        assert solution.derivative(name, "k(-1)", risk=2) == approx(0, abs=1e-13)


def test_brock_and_mirman_is_linear_in_logs():
    logs = Model(
        ["x = e + 0.4*k(-1)", "exp(c) + exp(k) = exp(x)", "exp(-c) = 0.384*exp(x(+1) - k - c(+1))"],
        shocks={"e": 0.1},
        steady_state={"x": -0.5, "c": -1, "k": -1.5},
    ).solve(order=3)
    assert logs.steady_state["k"] == approx(math.log(0.384) / 0.6)
    assert logs.derivative("c", "k(-1)") == approx(0.4)
    assert max(np.abs(term).max() for term in logs.policy.terms[2:]) < 1e-13


def test_a_claim_to_a_cubic_payoff():
    model = Model(
        ["x = 0.8*x(-1) + e", "y = 0.95*y(+1) + x^3"], shocks={"e": 0.1}, steady_state={"x": 0, "y": 0}
    )
    solution = model.solve(order=3)
    cubic, linear = 1.9470404984, 0.1849688474
    assert solution.derivative("y", "e", "e", "e") / 6 == approx(cubic, rel=1e-9)
    assert solution.derivative("y", "e", risk=2) / 2 == approx(linear, rel=1e-9)
    path = solution.simulate(5000, seed=0)
    assert np.allclose(path["y"], cubic * path["x"] ** 3 + linear * path["x"], rtol=0, atol=1e-9)
    variance, covariance = autocovariances(solution, ["y"], 1)[1].ravel()
    assert (variance, covariance / variance) == approx((0.0038365012049, 0.7634025466), rel=1e-9)


def test_third_order_moments_of_a_cubed_autoregression():
    """If x is normal with variance v and autocorrelation r, cov(x^3, x^3 later) = v^3 (9 r + 6 r^3)."""
    model = Model(["x = 0.8*x(-1) + e", "y = x^3", "z = x^2"], {}, {"e": 0.3}, {"x": 0, "y": 0, "z": 0})
    mean, found = autocovariances(model.solve(3), ["y", "z"], 4)
    v, r = 0.09 / 0.36, 0.8 ** np.arange(5)
    assert mean == approx([0, v])
    assert found[:, 0, 0] == approx(v**3 * (9 * r + 6 * r**3))
    assert found[:, 1, 1] == approx(2 * v**2 * r**2)


def test_autocovariances_allow_for_correlated_shocks():
    model = Model(["x = 0.5*x(-1) + e + u"], {}, {"e": 0.1, "u": 0.1}, {"x": 0}, {("e", "u"): 0.5})
    assert autocovariances(model.solve(3), ["x"], 1)[1].ravel() == approx([0.04, 0.02])


def test_collard():
    """Dynare's first example, with correlated shocks, from a rough guess."""
    solution = COLLARD.solve(order=2)
    steady = [1.08068253095672, 0.80359242014163, 11.08360443260358, 0.29175631001732]
    assert [solution.steady_state[name] for name in "yckh"] == approx(steady, rel=1e-10)
    impact = [1.9115222674, 0.4560742743, 1.4554479931, 0.3504769104]
    assert [solution.derivative(name, "e") for name in "yckh"] == approx(impact, rel=1e-9)
    risk = [5.4054158239e-4, -2.2609415540e-4, 7.6663573779e-4, 2.2801911780e-4]
    assert [solution.derivative(name, risk=2) for name in "yckh"] == approx(risk, rel=1e-8)


def test_the_slope_of_the_risk_term():
    model = Model(
        ["log(a) = 0.9*log(a(-1)) + e", "x = a^3", "p = x(+1)"],
        shocks={"e": 0.1},
        steady_state={"a": 1, "x": 1, "p": 1},
    )
    solution = model.solve(order=3)
    assert solution.derivative("p", risk=2) == approx(0.09)
    assert solution.derivative("p", "a(-1)", risk=2) == approx(0.2187)


def test_moments_and_responses_of_an_autoregression():
    solution = Model(["x = 0.8*x(-1) + e", "y = exp(x)"], {}, {"e": 0.1}, {"x": 0, "y": 1}).solve(order=2)
    variance = 0.01 / (1 - 0.64)
    assert solution.std["x"] == approx(math.sqrt(variance))
    assert solution.mean["y"] == approx(1 + variance / 2)
    x = 0.1 * 0.8 ** np.arange(5)
    assert solution.impulse_response("e", periods=5)["y"].to_numpy() == approx(x + x**2 / 2)


def test_a_surprise_leaves_out_what_was_expected():
    solution = Model(["x = 0.8*x(-1) + e - u"], {}, {"e": 0.1, "u": 1}, {"x": 0}).solve()
    assert solution.surprises("exp(2*x(+1))", "x + u").tolist() == [[2, -2], [0, 0]]


def test_simulated_shocks_have_the_stated_correlation_and_follow_the_seed():
    model = Model(["x = e", "y = u"], {}, {"e": 1, "u": 2}, {"x": 0, "y": 0}, {("e", "u"): 0.6})
    path = model.solve().simulate(100_000, seed=3)
    assert path.cov().to_numpy().ravel() == approx([1, 1.2, 1.2, 4], abs=0.04)
    assert path.equals(model.solve().simulate(100_000, seed=3))
    assert not path.equals(model.solve().simulate(100_000, seed=4))


def test_pruned_paths_match_a_recursion_written_out():
    model = Model(["x = 0.7*x(-1) + 0.4*x(-1)^2 - 0.3*x(-1)^3 + e*(1 + x(-1))"], {}, {"e": 0.1}, {"x": 0})
    shocks = 0.1 * np.random.default_rng(0).standard_normal((3000, 1))
    a = b = c = 0.0
    expected = []
    for (e,) in shocks:
        a, b, c = 0.7 * a + e, 0.7 * b + 0.4 * a**2 + e * a, 0.7 * c + 0.8 * a * b - 0.3 * a**3 + e * b
        expected.append(a + b + c)
    assert model.solve(order=3).follow(shocks)["x"].to_numpy() == approx(expected, abs=1e-12)


def test_names_that_sympy_and_python_reserve_are_ordinary():
    parameters = {"beta": 2, "gamma": 3, "lambda": 5, "E": 7, "I": 11, "N": 13}
    model = Model(["pi = beta*gamma*lambda*E*I*N + S"], parameters, {"S": 1}, {"pi": 0})
    assert model.solve(**{"lambda": 1}).steady_state["pi"] == approx(2 * 3 * 7 * 11 * 13)


def test_a_change_lasts_for_one_solve_and_moves_the_formulas_that_use_it():
    model = Model(["x = b + e"], {"a": 1, "b": "2*a"}, {"e": "a"}, {"x": "b"})
    assert (model.solve(a=3).steady_state["x"], model.solve(a=3).std["x"]) == (6, 3)
    assert model.solve().steady_state["x"] == 2
