"""The names that a derivation may use, and the sympy expression that each formula stands for."""

from collections.abc import Collection, Mapping
from functools import cache, partial

import sympy as sp

from inflation_risk.checks.algebra import Algebra, StepError, vanishes
from inflation_risk.checks.dates import Expectation, Slope, dated, split
from inflation_risk.errors import suggest
from inflation_risk.solver.model import Model
from inflation_risk.solver.notation import Notation
from inflation_risk.solver.syntax import FUNCTIONS, Equation, Name, Node, Number, Parser

_ARITY = {"E": 1, "var": 1, "cov": 2, "diff": 2}


def read(text: str, where: str) -> Parser:
    return Parser(text, where, (*FUNCTIONS, "ss", "hat", "dev"), _ARITY)


class Vocabulary:
    """A name is taken to be positive if it is so at the model's calibration, unless it is `signed`."""

    def __init__(self, model: Model, small: Mapping[str, int], signed: Collection[str]) -> None:
        self.model = model
        self.values = {**model.calibration(), **model.find_steady_state()}
        self.variables = set(model.variables)
        self.symbols = dict(model.symbols)
        self.signed = {*signed, *(name for name, value in self.values.items() if value <= 0)}
        #: Abbreviations for formulas in parameters and steady-state values.
        self.constants: dict[str, sp.Expr] = {}
        #: Today's value of each variable that the derivation defines.
        self.definitions: dict[str, sp.Expr] = {}
        self.orders = dict(small)
        for name in (*small, *signed):
            self.check_known(name)

        formulas = model.shock_formulas
        deviation = {name: self.expression(formula.node) for name, formula in formulas.deviations.items()}
        correlation = {pair: self.expression(formula.node) for pair, formula in formulas.correlations.items()}
        covariance = {
            (a, b): deviation[a]
            * deviation[b]
            * correlation.get((a, b), correlation.get((b, a), int(a == b)))
            for a in deviation
            for b in deviation
        }
        self.algebra = Algebra(covariance, self.orders)
        self.vanishes = cache(partial(vanishes, values=self.values))

    @property
    def names(self) -> list[str]:
        return [*self.variables, *self.model.shocks, *self.model.parameters, *self.constants]

    def check_known(self, name: str) -> None:
        if name not in self.names:
            raise StepError(f"Unknown name {name!r}. {suggest(name, sorted(self.names))}")

    def latex(self, equation: Equation, steady: bool, relation: str = "=") -> str:
        return Notation(self.symbols, {*self.variables, *self.model.shocks}, steady).equation(
            equation, relation
        )

    def _sign(self, name: str) -> dict[str, bool]:
        return {"real": True} if name in self.signed or name in self.model.shocks else {"positive": True}

    def undated(self, name: str) -> sp.Symbol:
        """A parameter, or the steady-state value of a variable."""
        return sp.Symbol(name, **self._sign(name))

    def expression(self, node: Node) -> sp.Expr:
        if isinstance(node, Number):
            return sp.Rational(node.text)
        if isinstance(node, Name):
            self.check_known(node.name)
            if node.name in self.variables or node.name in self.model.shocks:
                return dated(node.name, node.shift, **self._sign(node.name))
            if node.shift:
                raise StepError(f"{node.name} is a constant, so it has no date.")
            return self.constants.get(node.name, self.undated(node.name))

        parts = [self.expression(part) for part in node.parts]
        if len(parts) != _ARITY.get(node.kind, len(parts)):
            raise StepError(f"{node.kind}[...] takes {_ARITY[node.kind]} formula(s), not {len(parts)}.")
        first, last, date = parts[0], parts[-1], node.shift
        match node.kind:
            case "+":
                return sp.Add(*(-p if minus else p for p, minus in zip(parts, node.inverted, strict=True)))
            case "*":
                return sp.Mul(*(1 / p if over else p for p, over in zip(parts, node.inverted, strict=True)))
            case "^":
                return first**last
            case "ss":
                return self.steady(first)
            case "hat":
                return sp.log(first / self.steady(first))
            case "dev":
                return first - self.steady(first)
            case "E":
                return Expectation(first, date)
            case "var" | "cov":
                return Expectation(first * last, date) - Expectation(first, date) * Expectation(last, date)
            case "diff":
                return Slope(first, last)
        return {"exp": sp.exp, "log": sp.log, "sqrt": sp.sqrt}[node.kind](first)

    def steady(self, expr: sp.Expr) -> sp.Expr:
        """`expr` with no shocks and no dates."""
        names = {s: split(s)[0] for s in expr.free_symbols if split(s)[1] is not None}
        return expr.xreplace(
            {s: self.undated(name) if name in self.variables else sp.Integer(0) for s, name in names.items()}
        )

    def in_deviations(self, expr: sp.Expr) -> sp.Expr:
        """`expr` in terms of log deviations from the steady state, or plain ones for signed variables."""
        changes = {}
        for symbol in expr.free_symbols:
            name, date = split(symbol)
            if date is not None and name in self.variables:
                level, deviation = self.undated(name), dated(f"{name}^", date, real=True)
                changes[symbol] = level + deviation if name in self.signed else level * sp.exp(deviation)
        return expr.xreplace(changes)
