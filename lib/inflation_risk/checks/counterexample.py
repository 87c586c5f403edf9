"""Look for an equilibrium of the solved model in which the two sides of a claim differ.

This uses no premises, so it cannot mistake a missing premise for a false claim.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import sympy as sp

from inflation_risk.checks.algebra import Algebra, StepError, total
from inflation_risk.checks.dates import Expectation, dated, shifted, split
from inflation_risk.checks.vocabulary import Vocabulary
from inflation_risk.solver.solution import Solution
from inflation_risk.solver.syntax import names_in
from inflation_risk.solver.taylor import Taylor

_SCALE = sp.Symbol("scale of risk", positive=True)


@dataclass(frozen=True)
class Counterexample:
    left: float
    right: float
    #: The order to which both sides were evaluated; 0 is the deterministic steady state.
    order: int
    #: The one shock, of one standard deviation, that has struck, and its date.
    shock: tuple[str, int] | None


def _in_model_terms(words: Vocabulary, expr: sp.Expr) -> sp.Expr:
    for name, definition in reversed(words.definitions.items()):
        dates = {s: split(s)[1] for s in expr.free_symbols if split(s)[0] == name}
        expr = expr.xreplace(
            {s: words.steady(definition) if d is None else shifted(definition, d) for s, d in dates.items()}
        )
    return expr


def _paths(solution: Solution, dates: range, shocks: list[sp.Symbol]) -> dict[int, Taylor]:
    """Every variable at each date as a polynomial in all dates' shocks.

    The economy leaves the steady state one calm period earlier, so it inherits choices made under risk.
    """
    states, n_shocks = solution.model.system.states, len(solution.model.shocks)
    identity, paths = np.eye(len(shocks) + 1), {}
    lagged = Taylor.linear(np.zeros(len(states)), np.zeros((len(states), len(identity))), solution.order)
    for k, date in enumerate([dates.start - 1, *dates]):
        own = np.zeros((n_shocks + 1, len(identity)))
        own[-1] = identity[-1]
        if k:
            own[:-1] = identity[(k - 1) * n_shocks : k * n_shocks]
        z = Taylor.stack([lagged, Taylor.linear(np.zeros(len(own)), own, solution.order)])
        paths[date] = solution.policy.after(z)
        lagged = paths[date][states]
    return paths


def _polynomial(row: Taylor, arguments: list[sp.Symbol]) -> sp.Expr:
    return sp.Add(
        *(
            float(term[(0, *index)]) * sp.Mul(*(arguments[i] for i in index))
            for term in row.terms
            for index in product(range(len(arguments)), repeat=term.ndim - 1)
            if term[(0, *index)]
        )
    )


def _orders(words: Vocabulary, used: set[sp.Symbol]) -> dict[str, int]:
    """How each parameter shrinks with the scale of risk. A deviation that did not would refute true steps."""
    orders = dict(words.orders)
    in_equations = {name.name for eq in words.model.parsed.values() for name in names_in(eq.residual)}

    def shrinks(moment: sp.Expr, trial: dict[str, int]) -> bool:
        shrunk = moment.xreplace({s: s * _SCALE ** trial.get(s.name, 0) for s in moment.free_symbols})
        return words.vanishes(shrunk - _SCALE**2 * moment)

    for _, moment in sorted(words.algebra.covariance.items(), key=lambda item: len(set(item[0]))):
        own = {s.name for s in moment.free_symbols} - in_equations
        if not shrinks(moment, orders):
            fits = [{n: k} for n in own - orders.keys() for k in (1, 2) if shrinks(moment, orders | {n: k})]
            if len(fits) == 1:
                orders |= fits[0]
            elif unclear := own & {s.name for s in used}:
                raise StepError(f"Say in `small` how {', '.join(sorted(unclear))} shrink(s) with risk.")
    return orders


def find_counterexample(
    words: Vocabulary, left: sp.Expr, right: sp.Expr, order: int, changes: dict[str, float]
) -> Counterexample | None:
    """The simplest case, if any, in which the sides differ at or below `order`."""
    model = words.model
    sides = [_in_model_terms(words, side) for side in (left, right)]
    symbols = sides[0].free_symbols | sides[1].free_symbols
    numbers = {**model.calibration(**changes), **model.find_steady_state(**changes)}
    for name in sorted({split(s)[0] for s in symbols} - numbers.keys() - model.shocks.keys()):
        raise StepError(f"The solved model gives no value for {name!r}, so no counterexample can be sought.")

    dates = [date for symbol in symbols if (date := split(symbol)[1]) is not None]
    dates += [int(atom.args[1]) for side in sides for atom in side.atoms(Expectation)]
    span = range(min(dates, default=0), max(dates, default=-1) + 1)
    shocks = [dated(name, date, real=True) for date in span for name in model.shocks]
    orders = _orders(words, symbols) if dates else words.orders
    values = {
        s: sp.Float(numbers[s.name]) * _SCALE ** orders.get(s.name, 0) for s in symbols if s.name in numbers
    }
    covariance = {}
    if dates:
        solution = model.solve(order=max(order, 1), **changes)
        paths = _paths(solution, span, shocks)
        for symbol in symbols - values.keys() - set(shocks):
            name, date = split(symbol)
            values[symbol] = _polynomial(paths[date or 0][[solution.row(name)]], [*shocks, _SCALE])
        pairs = product(model.shocks, repeat=2)
        covariance = dict(
            zip(pairs, (float(c) * _SCALE**2 for c in solution.shock_covariance.flat), strict=True)
        )

    algebra = Algebra(covariance, {_SCALE.name: 1})
    calm = {**dict.fromkeys(shocks, sp.Integer(0)), _SCALE: sp.Integer(1)}
    for cut in range(order + 1):
        series = [total(algebra.series(side.xreplace(values), cut)) for side in sides]
        for shock in [None, *shocks]:
            name, date = split(shock) if shock else ("", 0)
            struck = {shock: sp.sqrt(covariance[name, name]).subs(_SCALE, 1)} if shock else {}
            a, b = (float(side.xreplace(calm | struck)) for side in series)
            if abs(a - b) > 1e-8 * max(abs(a), abs(b), 1e-3):
                return Counterexample(a, b, cut, (name, date or 0) if shock else None)
    return None
