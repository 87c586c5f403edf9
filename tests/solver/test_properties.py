"""What must hold for any model, tried on seeded random ones."""

import contextlib
import re

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from inflation_risk import Model, ModelError
from inflation_risk.solver.expansion import Formulas
from inflation_risk.solver.quadrature import normal_nodes
from inflation_risk.solver.syntax import NAME, Name, Parser, to_text
from inflation_risk.solver.taylor import Taylor
from support.models import COLLARD

ARGUMENTS = [("e",), ("k(-1)", "u"), ("a(-1)", "b(-1)", "e")]


def summary(solution, rename=str):
    return [
        value
        for name in map(rename, COLLARD.variables)
        for value in (
            solution.mean[name],
            solution.std[name],
            solution.derivative(name, rename("k(-1)"), risk=2),
            *(solution.derivative(name, *map(rename, arguments)) for arguments in ARGUMENTS),
        )
    ]


@given(
    st.permutations(list(COLLARD.equations)),
    st.permutations(COLLARD.variables),
    st.permutations(list(COLLARD.shocks)),
    st.lists(st.integers(-30, 30), min_size=6, max_size=6),
    st.permutations(["lambda", "pi", "E", "I", "N", "S", "x_1", "Q"]),
)
def test_order_scale_and_names_change_nothing(equations, variables, shocks, powers, names):
    new = dict(zip([*COLLARD.variables, *COLLARD.shocks], names, strict=True))

    def rename(text):
        return NAME.sub(lambda match: new.get(match[0], match[0]), text)

    def rescaled(text, power):
        return " = ".join(f"1e{power}*({rename(side)})" for side in text.split("="))

    model = Model(
        {
            name: rescaled(COLLARD.equations[name], power)
            for name, power in zip(equations, powers, strict=True)
        },
        COLLARD.parameters,
        {rename(name): COLLARD.shocks[name] for name in shocks},
        {rename(name): COLLARD.steady_state[name] for name in variables},
        {(rename("e"), rename("u")): 0.1},
    )
    assert summary(model.solve(3), rename) == approx(summary(COLLARD.solve(3)), rel=1e-8, abs=1e-11)


@given(st.integers(-25, 25))
def test_the_unit_of_a_variable_changes_nothing(power):
    equations = {n: re.sub(r"\bk(\(-1\))?", rf"(\g<0>/1e{power})", t) for n, t in COLLARD.equations.items()}
    solution = COLLARD.replace(equations=equations, steady_state={"k": 10 * 10.0**power}).solve(3)
    expected = COLLARD.solve(3)
    assert solution.mean["k"] / 10.0**power == approx(expected.mean["k"], rel=1e-9)
    assert solution.derivative("c", "e", risk=2) == approx(expected.derivative("c", "e", risk=2), rel=1e-7)


@pytest.mark.parametrize("order", [1, 2, 3])
@settings(max_examples=8)
@given(gamma=st.floats(1.5, 8), rho=st.floats(0, 0.9), alpha=st.floats(0.2, 0.5))
def test_residuals_shrink_at_the_promised_rate(order, gamma, rho, alpha):
    model = Model(
        [
            "c + k = exp(a)*k(-1)^alpha + 0.9*k(-1)",
            "1 = 0.96*(c(+1)/c)^(-gamma)*(alpha*exp(a(+1))*k^(alpha - 1) + 0.9)",
            "a = rho*a(-1) + e",
        ],
        {"gamma": gamma, "rho": rho, "alpha": alpha, "s": 1},
        {"e": "s"},
        {"k": "(alpha/(1/0.96 - 0.9))^(1/(1 - alpha))", "c": "k^alpha - 0.1*k", "a": 0},
    )

    def residual(size):
        solution, errors = model.solve(order, s=size), []
        (nodes,), weights = normal_nodes([size], 7)
        for dk, da in [(1, 1), (-2, 1), (0, -1)]:
            k = solution.steady_state["k"] * (1 + dk * size)
            now = solution.at({"k(-1)": k, "e": da * size})
            later = [solution.at({"k(-1)": now["k"], "a(-1)": now["a"], "e": e}) for e in nodes]
            returns = [
                (t["c"] / now["c"]) ** -gamma * (alpha * np.exp(t["a"]) * now["k"] ** (alpha - 1) + 0.9)
                for t in later
            ]
            errors += [
                1 - 0.96 * weights @ returns,
                now["c"] + now["k"] - np.exp(now["a"]) * k**alpha - 0.9 * k,
            ]
        return np.linalg.norm(errors)

    assert np.log2(residual(0.004) / residual(0.002)) == approx(order + 1, abs=0.1)


#: Formulas that are positive wherever x, y and p are.
formulas = st.recursive(
    st.sampled_from(["x", "y", "p", "2", "0.5"]),
    lambda parts: st.builds(
        str.format,
        st.sampled_from(
            [
                "({} + {})",
                "({}*{})",
                "({}/{})",
                "({})^(1/(1 + {}))",
                "exp(-{}/9)*{}",
                "sqrt({})/{}",
                "log(1 + {})*{}",
            ]
        ),
        parts,
        parts,
    ),
    max_leaves=5,
)


@settings(max_examples=25)
@given(formulas)
def test_derivatives_equal_sympys(text):
    symbols, point = sp.symbols("x y p"), [0.7, 1.3, 0.4]
    node = Parser(text, "the test").formula()
    assert Parser(to_text(node), "the test").formula() == node
    found = Formulas({"f": node}, [Name("x"), Name("y")], ["p"]).expand(point, 3)
    terms = found.after(Taylor.linear(np.zeros(2), np.eye(2), 3)).terms
    for index, factorial in [
        ((), 1),
        ((0,), 1),
        ((1,), 1),
        ((0, 1), 2),
        ((1, 1), 2),
        ((0, 0, 1), 6),
        ((0, 0, 0), 6),
    ]:
        expected = sp.sympify(text.replace("^", "**"))
        for i in index:
            expected = expected.diff(symbols[i])
        value = float(expected.subs(dict(zip(symbols, point, strict=True))))
        assert factorial * terms[len(index)][(0, *index)] == approx(value, rel=1e-9, abs=1e-11)


PIECES = [
    "x",
    "e",
    "a",
    "x(-1)",
    "x(+2)",
    "e(-1)",
    "exp(",
    "log(",
    "sqrt(",
    "0",
    "1",
    "9",
    "1e308",
    ".5",
    "²",
    "**",
]


@settings(max_examples=1500)
@given(
    st.one_of(
        st.text(max_size=20),
        st.lists(st.sampled_from([*PIECES, *"()+-*/^= [],_'\n"]), max_size=12).map("".join),
    )
)
def test_any_text_gives_a_finite_solution_or_a_model_error(text):
    for equation in (text, f"x = {text}"):
        with contextlib.suppress(ModelError):
            solution = Model([equation], {"a": 0.5}, {"e": 0.1}, {"x": 1}).solve(order=3)
            assert np.isfinite([solution.mean["x"], solution.std["x"]]).all()


@pytest.mark.parametrize("place", ["equations", "parameters", "shocks", "steady_state"])
def test_text_is_never_run(tmp_path, place):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    key = next(iter(getattr(COLLARD, place)))
    with pytest.raises(ModelError):
        COLLARD.replace(**{place: {key: code}}).solve()
    assert not (tmp_path / "ran").exists()
