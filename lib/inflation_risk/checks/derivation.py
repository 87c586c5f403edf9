"""A derivation: a chain of steps from a model's own equations, each proved by sympy as it is written."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

import sympy as sp

from inflation_risk.checks.algebra import StepError
from inflation_risk.checks.counterexample import Counterexample, find_counterexample
from inflation_risk.checks.dates import known_from, shifted
from inflation_risk.checks.proof import ExactProof, Premise, SeriesProof, Substitutions, describe, eliminate
from inflation_risk.checks.step import PROVED, Step, cite, tell
from inflation_risk.checks.vocabulary import Vocabulary, read
from inflation_risk.errors import suggest
from inflation_risk.solver.inputs import check_name
from inflation_risk.solver.model import Model
from inflation_risk.solver.notation import Notation, with_expectations
from inflation_risk.solver.syntax import Equation, Name

__all__ = ["Derivation", "Step", "StepError"]

Using = Mapping[str, str] | None


class Derivation:
    """Steps are written like a model's equations, with these additions:

    - `E[x(+1)]`, `var[x(+1)]` and `cov[x(+1), y(+1)]`, given today; `E(-1)[x]` is given last period.
      A lead outside them must hold whatever happens.
    - `ss(x)` is the steady state, `hat(x)` is `log(x / ss(x))`, and `dev(x)` is `x - ss(x)`.
    - `diff[f, x]` is the derivative of f, once the premises have been substituted into it.

    `using={"c(+1)": "budget(+1)", ...}` is the proof: solve the premise "budget", one period on, for
    c(+1), and so on in turn; then substitute into the step. A premise is an equation of the model, by
    name, or an earlier step, by label. A step that does not reduce to zero raises `StepError`.

    Args:
        model: gives the premises, the symbols and the calibration for counterexamples.
        small: parameters that count as small in an approximation: 1 for a deviation, 2 for a variance.
        signed: names that may be negative although they are positive at the calibration.
    """

    def __init__(
        self, model: Model, small: Mapping[str, int] | None = None, signed: Collection[str] = ()
    ) -> None:
        self._words = Vocabulary(model, small or {}, signed)
        self._equations = {name: with_expectations(equation) for name, equation in model.parsed.items()}
        self._premises = {name: Premise(name, self._residual(eq)) for name, eq in self._equations.items()}
        self._fixed: Substitutions = []
        self._fixes: list[Mapping[str, str]] = []
        #: The names that this derivation added, each with its definition if it has one.
        self._added: dict[str, Equation | None] = {}

    def declare(self, name: str, symbol: str | None = None, signed: bool = False) -> None:
        """Add a variable that the model does not have and that no formula defines."""
        self._new_name(name, symbol, None)
        self._new_variable(name, signed)

    def _new_variable(self, name: str, signed: bool) -> None:
        self._words.variables.add(name)
        if signed:
            self._words.signed.add(name)

    def define(self, label: str, text: str, symbol: str | None = None, signed: bool = False) -> Step:
        """Name a formula. A constant is substituted wherever it appears; a variable gives a premise."""
        equation = read(text, f"definition {label!r}").equation()
        if not isinstance(equation.left, Name):
            raise StepError(f"Definition {label!r} needs a new name alone on its left side.")
        name, value = equation.left.name, self._words.expression(equation.right)
        self._new_name(name, symbol, equation)
        if known_from(value) == -float("inf"):
            self._words.constants[name] = value
        else:
            self._new_variable(name, signed)
            self._words.definitions[name] = shifted(value, -equation.left.shift)
            self._remember(Premise(label, self._residual(equation)), equation)
        return Step(label, "definition", equation, self._words.latex(equation, False, r"\equiv"))

    def assume(self, label: str, text: str) -> Step:
        """Take an equation on trust, as with a condition for an optimum. It is shown as an assumption."""
        equation = read(text, f"assumption {label!r}").equation()
        self._remember(Premise(label, self._residual(equation)), equation)
        return Step(label, "assumption", equation, self._words.latex(equation, False))

    def fix(self, using: Mapping[str, str]) -> None:
        """Solve premises at the steady state, for use in every later step that is not about it alone."""
        if using not in self._fixes:  # a cell may be run again
            self._fixed = eliminate(self._words, self._given(using, steady=True), self._fixed)
            self._fixes.append(using)

    def exact(self, label: str, text: str, using: Using = None) -> Step:
        return self._prove(label, text, using or {}, None, steady=False)

    def steady(self, label: str, text: str, using: Using = None) -> Step:
        """An exact step about the deterministic steady state: every name stands for its value there."""
        return self._prove(label, text, using or {}, None, steady=True)

    def first_order(self, label: str, text: str, using: Using = None) -> Step:
        return self._prove(label, text, using or {}, 1, steady=False)

    def second_order(self, label: str, text: str, using: Using = None) -> Step:
        return self._prove(label, text, using or {}, 2, steady=False)

    def third_order(self, label: str, text: str, using: Using = None) -> Step:
        return self._prove(label, text, using or {}, 3, steady=False)

    def refute(
        self,
        label: str,
        text: str,
        order: int = 2,
        steady: bool = False,
        at: Mapping[str, float] | None = None,
    ) -> Step:
        """Show that a printed step fails in the solved model, at or below `order`, with changes `at`."""
        equation, changes = read(text, f"step {label!r}").equation(), dict(at or {})
        case = self._counterexample(equation, order, steady, changes)
        if case is None:
            raise StepError(f"Step {label!r} is not refuted: its two sides agree to order {order}.")
        notation = Notation(self._words.symbols, self._words.model.shocks)
        reason = tell(case, notation.name(Name(*case.shock)) if case.shock else "", changes)
        latex = self._words.latex(equation, steady, r"\overset{?}{=}")
        return Step(label, "refuted", equation, latex, reason, case)

    def _counterexample(
        self, equation: Equation, order: int, steady: bool, changes: dict[str, float]
    ) -> Counterexample | None:
        left, right = (self._words.expression(side) for side in (equation.left, equation.right))
        if steady:
            left, right, order = self._words.steady(left), self._words.steady(right), 0
        return find_counterexample(self._words, left, right, order, changes)

    def _prove(
        self, label: str, text: str, using: Mapping[str, str], order: int | None, steady: bool
    ) -> Step:
        equation = read(text, f"step {label!r}").equation()
        cited = list(dict.fromkeys(self._reference(reference)[0] for reference in using.values()))
        repeats = any(self._equations[name] == equation for name in cited) and not steady
        if equation.left == equation.right or repeats:
            raise StepError(f"Step {label!r} only says the same thing twice, so there is nothing to prove.")
        try:
            remainder = self._prover(using, order, steady)
        except StepError as error:
            raise StepError(f"Step {label!r}: {error}") from None
        if (rest := remainder(equation)) != 0:
            accuracy = "exactly" if order is None else f"to {PROVED[order]}"
            raise StepError(f"Step {label!r} does not follow {accuracy} from its premises. {describe(rest)}")

        self._remember(Premise(label, self._residual(equation, steady), order), equation)
        return Step(
            label,
            PROVED[order],
            equation,
            self._words.latex(equation, steady, "=" if order is None else r"\simeq"),
            f"from {', '.join(map(cite, cited))}" if cited else "from the definitions",
            accepts=lambda other: remainder(other) == 0,
            cross_check=lambda: self._counterexample(equation, order or 2, steady, {}),
        )

    def _prover(
        self, using: Mapping[str, str], order: int | None, steady: bool
    ) -> Callable[[Equation], sp.Expr]:
        given = self._given(using, steady)
        proof: ExactProof | SeriesProof
        if order is None:
            proof = ExactProof(self._words, eliminate(self._words, given, [] if steady else self._fixed))
        else:
            proof = SeriesProof(self._words, given, self._fixed, order)
        return lambda equation: proof.remainder(self._residual(equation, steady))

    def _reference(self, reference: str) -> tuple[str, int]:
        match = re.fullmatch(r"(.*)\(([+-]\d+)\)", reference)
        label, shift = (match.group(1), int(match.group(2))) if match else (reference, 0)
        if label not in self._premises:
            raise StepError(f"There is no premise {label!r}. {suggest(label, self._premises)}")
        return label, shift

    def _given(self, using: Mapping[str, str], steady: bool) -> list[tuple[sp.Expr, Premise]]:
        given = []
        for text, reference in using.items():
            label, shift = self._reference(reference)
            unknown = self._words.expression(read(text, f"the unknown {text!r}").formula())
            residual = shifted(self._premises[label].residual, shift)
            if steady:
                unknown, residual = self._words.steady(unknown), self._words.steady(residual)
            given.append((unknown, replace(self._premises[label], residual=residual)))
        return given

    def _residual(self, equation: Equation, steady: bool = False) -> sp.Expr:
        residual = self._words.expression(equation.residual)
        return self._words.steady(residual) if steady else residual

    def _new_name(self, name: str, symbol: str | None, definition: Equation | None) -> None:
        check_name(name, "variable")
        if name in self._words.names and self._added.get(name, "the model's") != definition:
            raise StepError(f"The name {name!r} is in use. To start afresh, make a new Derivation.")
        self._added[name] = definition
        if symbol:
            self._words.symbols[name] = symbol

    def _remember(self, premise: Premise, equation: Equation) -> None:
        # A cell may be run again, but a label must not come to mean something else.
        if self._equations.setdefault(premise.label, equation) != equation:
            raise StepError(f"The label {premise.label!r} is in use for another equation.")
        self._premises[premise.label] = premise
