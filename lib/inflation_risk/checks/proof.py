"""Prove a claim by elimination: solve each premise for one unknown, substitute, and see what is left."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from inflation_risk.checks.algebra import Series, StepError, total
from inflation_risk.checks.dates import Expectation, dated, known_from, split
from inflation_risk.checks.vocabulary import Vocabulary

_factor = lru_cache(maxsize=10_000)(sp.factor)
Substitutions = list[tuple[sp.Expr, sp.Expr]]


@dataclass(frozen=True)
class Premise:
    """`residual` is zero: exactly, or else up to terms above `order`."""

    label: str
    residual: sp.Expr
    order: int | None = None


def _apply(expr: sp.Expr, substitutions: Substitutions) -> sp.Expr:
    for unknown, value in substitutions:
        expr = expr.xreplace({unknown: value})
    return expr


def _solve(residual: sp.Expr, unknown: sp.Expr, label: str) -> sp.Expr:
    x = sp.Dummy(real=True, positive=unknown.is_positive)
    residual = residual.xreplace({unknown: x})
    if not residual.has(x):
        raise StepError(f"Once the premises before it are used, {label!r} does not contain {unknown}.")
    if not any(atom.has(x) for atom in residual.atoms(Expectation)):
        numerator = sp.numer(sp.together(residual))
        slope = numerator.diff(x)
        if slope != 0 and not slope.has(x):
            return sp.factor(-numerator.xreplace({x: 0}) / slope)
        try:
            roots = sp.solve(residual, x)
        except NotImplementedError:
            roots = []
        if len(roots) == 1:
            return roots[0]
    raise StepError(f"{label!r} has no single solution for {unknown}. Solve it for something else.")


def eliminate(
    words: Vocabulary, premises: Sequence[tuple[sp.Expr, Premise]], known: Substitutions
) -> Substitutions:
    """`known`, followed by the solution of each exact premise for its unknown."""
    found, settle = list(known), words.algebra.settle
    for unknown, premise in premises:
        if premise.order is not None:
            raise StepError(f"{premise.label!r} is an approximation, so nothing exact follows from it.")
        if not isinstance(unknown, sp.Symbol):
            unknown = settle(_apply(unknown, found))
            if len(inner := unknown.atoms(Expectation)) == 1:  # what is known has been taken out of it
                unknown = inner.pop()
        found.append((unknown, _solve(settle(_apply(premise.residual, found)), unknown, premise.label)))
    return found


def _integrand(expr: sp.Expr) -> sp.Expr:
    """If `expr` is a sum of expectations at one date with known weights, what it is the expectation of."""
    marks = {atom: sp.Dummy() for atom in expr.atoms(Expectation)}
    dates = {int(atom.args[1]) for atom in marks}
    marked = expr.xreplace(marks)
    if len(dates) != 1 or known_from(marked) > min(dates):
        return expr
    linear = not any(marked.diff(mark).has(*marks.values()) for mark in marks.values())
    return marked.xreplace({mark: atom.args[0] for atom, mark in marks.items()}) if linear else expr


class ExactProof:
    def __init__(self, words: Vocabulary, substitutions: Substitutions) -> None:
        self._words, self._substitutions = words, substitutions

    def remainder(self, residual: sp.Expr) -> sp.Expr:
        """What is left of a claim's left side less its right side. Zero is a proof."""
        settle, rest = self._words.algebra.settle, residual
        for unknown, value in self._substitutions:
            rest = (settle(rest) if isinstance(unknown, Expectation) else rest).xreplace({unknown: value})
        rest = settle(rest)
        proved = any(self._words.vanishes(form) for form in (rest, _integrand(rest)))
        return sp.Integer(0) if proved else rest


class SeriesProof:
    """The same to a given order, around the steady state.

    An approximate premise brings along a symbol for its error, one order smaller than the premise is
    accurate. A claim is proved only if that symbol drops out too, so a first-order result may be used
    inside a second-order product, but not on its own.
    """

    def __init__(
        self,
        words: Vocabulary,
        premises: Sequence[tuple[sp.Expr, Premise]],
        steady: Substitutions,
        order: int,
    ) -> None:
        self._words, self._algebra, self._order = words, words.algebra, order
        self._steady = list(steady)
        self._solutions: Substitutions = []
        for unknown, premise in premises:
            self._use_steady_state(unknown, premise)
        for number, (unknown, premise) in enumerate(premises):
            residual = self._expand(premise.residual)
            if premise.order is not None:
                name = f"error {number} of order {premise.order + 1} in {premise.label}"
                words.orders[name] = premise.order + 1
                error = dated(name, int(max(known_from(premise.residual), 0)), real=True)
                residual = self._algebra.series(total(residual) + error, order)
            self._solutions.append(self._solve(self._atom(unknown), residual, premise.label))

    def _use_steady_state(self, unknown: sp.Expr, premise: Premise) -> None:
        """A premise also holds with no shocks, where it fixes the steady state of its unknown."""
        constant = total(self._algebra.series(self._prepare(premise.residual), 0))
        if self._words.vanishes(constant):
            return
        names = {split(symbol)[0] for symbol in unknown.free_symbols} & self._words.variables
        level = self._words.undated(names.pop()) if len(names) == 1 else None
        if level is None or not constant.has(level):
            raise StepError(
                f"At the steady state {premise.label!r} says that {constant} = 0, which is not yet known. "
                "Establish it with fix()."
            )
        self._steady.append((level, _solve(constant, level, premise.label)))

    def _prepare(self, expr: sp.Expr) -> sp.Expr:
        return _apply(self._words.in_deviations(expr), self._steady)

    def _expand(self, expr: sp.Expr) -> Series:
        series = self._algebra.series(self._prepare(expr), self._order)
        for unknown, value in self._solutions:
            series = self._algebra.series(total(series).xreplace({unknown: value}), self._order)
        return self._tidy(series)

    def _tidy(self, series: Series) -> Series:
        return {p: _factor(c) for p, c in series.items() if not self._words.vanishes(c)}

    def _atom(self, unknown: sp.Expr) -> sp.Expr:
        """The deviation, or the expectation of deviations, that stands for `unknown`."""
        series = self._algebra.series(self._words.in_deviations(unknown), self._order)
        atoms = [p for p in series if isinstance(p, sp.Symbol | Expectation)]
        lowest = [p for p in atoms if self._algebra.order(p) == min(map(self._algebra.order, atoms))]
        if len(lowest) != 1:
            raise StepError(f"Cannot solve for {unknown}: name one variable, or one expectation.")
        return lowest[0]

    def _solve(self, atom: sp.Expr, residual: Series, label: str) -> tuple[sp.Expr, sp.Expr]:
        if atom not in residual:
            raise StepError(f"Once the premises before it are used, {label!r} is not linear in {atom}.")
        if min(map(self._algebra.order, residual)) < self._algebra.order(atom):
            raise StepError(f"{label!r} has terms of lower order than {atom}. Solve it for one of those.")
        step = sp.Add(*(-c / residual[atom] * p for p, c in residual.items() if p != atom))
        value = step
        for _ in range(self._order):  # each pass gains an order
            value = total(self._tidy(self._algebra.series(step.xreplace({atom: value}), self._order)))
            if not value.has(atom):
                return atom, value
        raise StepError(f"{label!r} has no single solution for {atom}. Solve it for something else.")

    def remainder(self, residual: sp.Expr) -> sp.Expr:
        return total(self._expand(residual))


def describe(remainder: sp.Expr) -> str:
    """A remainder in words that the author of a step can act on."""
    errors = sorted(
        {split(s)[0].split(" in ", 1)[1] for s in remainder.free_symbols if s.name.startswith("error ")}
    )
    hint = f" The error of {', '.join(errors)} is too large to ignore at this order." if errors else ""
    text = str(remainder)
    return f"Its left side less its right side is {text[:600]}{'...' * (len(text) > 600)}.{hint}"
