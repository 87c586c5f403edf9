"""A model, written once as text."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
from types import MappingProxyType

import numpy as np

from inflation_risk.errors import ModelError, suggest
from inflation_risk.solver import inputs, limits
from inflation_risk.solver.calibration import Condition, Definitions, Shocks
from inflation_risk.solver.dynare import write_mod_file
from inflation_risk.solver.expansion import check_size
from inflation_risk.solver.first_order import solve_first_order
from inflation_risk.solver.higher_order import solve_higher_orders
from inflation_risk.solver.solution import Solution
from inflation_risk.solver.steady_state import Trial, find_steady_state
from inflation_risk.solver.syntax import Equation, Parser, names_in
from inflation_risk.solver.system import System


@lru_cache(maxsize=256)
def _definitions(formulas: tuple[tuple[str, str], ...], known: tuple[str, ...]) -> Definitions:
    return Definitions(dict(formulas), "the formula for", known)


class Model:
    """Equations in Dynare's notation and timing. Each holds in expectation, given what is known today.

    Args:
        equations: one for each variable, by name.
        parameters: numbers, or formulas in other parameters.
        shocks: the standard deviation of each normal shock, as a number or a formula.
        steady_state: its keys are the variables. Each value, a number or a formula, is the steady state
            or a first guess at it.
        correlations: by pair of shocks; zero where not given.
        requires: conditions on parameters and steady-state values, such as `"0 < beta < 1"`, each with the
            reason that a reader is given when it fails.
        symbols: LaTeX for any name, with `@` for the date: `"k_{@+1}"` typesets today's `k` as k_{t+1}.
    """

    def __init__(
        self,
        equations: Mapping[str, str] | Sequence[str],
        parameters: Mapping[str, float | str] | None = None,
        shocks: Mapping[str, float | str] | None = None,
        steady_state: Mapping[str, float | str] | None = None,
        correlations: Mapping[tuple[str, str], float | str] | None = None,
        requires: Mapping[str, str] | None = None,
        symbols: Mapping[str, str] | None = None,
    ) -> None:
        if isinstance(equations, list | tuple):
            equations = {str(number): text for number, text in enumerate(equations, 1)}
        self.equations = MappingProxyType(inputs.table(equations, "equations", limits.VARIABLES))
        self.parameters = MappingProxyType(inputs.table(parameters, "parameters", limits.PARAMETERS))
        self.shocks = MappingProxyType(inputs.table(shocks, "shocks", limits.VARIABLES))
        self.steady_state = MappingProxyType(inputs.table(steady_state, "variables", limits.VARIABLES))
        self.correlations = MappingProxyType(inputs.table(correlations, "correlations", limits.PARAMETERS))
        self.requires = MappingProxyType(inputs.table(requires, "conditions", limits.PARAMETERS))
        self.symbols = MappingProxyType(inputs.table(symbols, "symbols", limits.PARAMETERS))
        self.variables = tuple(self.steady_state)
        self._check_declarations()

        self.parsed = {name: self.read(text, f"equation {name!r}") for name, text in self.equations.items()}
        self._check_count()
        self.parameter_formulas = Definitions(self.parameters, "parameter")
        self.guess_formulas = Definitions(self.steady_state, "the steady state of", self.parameters)
        self.shock_formulas = Shocks(self.shocks, self.correlations, self.parameters)
        known = [*self.parameters, *self.variables]
        self._conditions = [Condition(text, reason, known) for text, reason in self.requires.items()]
        residuals = {f"equation {name!r}": equation.residual for name, equation in self.parsed.items()}
        self.system = System(residuals, self.variables, list(self.shocks), list(self.parameters))

    def __repr__(self) -> str:
        return f"<Model of {', '.join(self.variables)}>"

    def _check_declarations(self) -> None:
        kinds: dict[str, str] = {}
        declared = {"variable": self.steady_state, "parameter": self.parameters, "shock": self.shocks}
        for kind, names in declared.items():
            for name in names:
                inputs.check_name(name, kind)
                if kinds.setdefault(name, kind) != kind:
                    raise ModelError(f"{name!r} is declared both as a {kinds[name]} and as a {kind}.")
        texts = [
            text for part in (self.equations, self.correlations, *declared.values()) for text in part.values()
        ]
        length = sum(len(text) for text in (*texts, *self.requires) if isinstance(text, str))
        if length > limits.MODEL_LENGTH:
            raise ModelError(
                f"The model has {length:,} characters, and the limit is {limits.MODEL_LENGTH:,}."
            )
        if not self.variables:
            raise ModelError("The model has no variables. List them as the keys of steady_state.")

    def read(self, text: str, where: str, extra: Sequence[str] = ()) -> Equation:
        """Parse an equation in the model's names and any `extra` variables."""
        equation = Parser(text, where).equation()
        known = dict.fromkeys([*self.variables, *extra, *self.parameters, *self.shocks])
        for name in names_in(equation.residual):
            if name.name not in known:
                raise ModelError(
                    f"Unknown name {name.name!r} in {where}. {suggest(name.name, known)} "
                    "A new name belongs in parameters, shocks or steady_state."
                )
            if name.shift and name.name in self.parameters:
                raise ModelError(
                    f"{name.name!r} is a parameter, so it has no date, but {where} has {name}. "
                    f"For a product write {name.name}*({name.shift})."
                )
        return equation

    def _check_count(self) -> None:
        used = {name.name for equation in self.parsed.values() for name in names_in(equation.residual)}
        unused = [name for name in self.variables if name not in used]
        hint = f" No equation mentions {', '.join(unused)}." if unused else ""
        have, need = len(self.parsed), len(self.variables)
        if have != need:
            raise ModelError(
                f"Too {'few' if have < need else 'many'} equations: the model has {have} for its {need} "
                f"variable{'s' * (need != 1)} ({', '.join(self.variables)}), and needs one for each.{hint}"
            )
        if unused:
            raise ModelError(f"Every variable must appear in an equation.{hint}")

    def replace(self, **parts: Mapping) -> Model:
        """A new model, with entries of the constructor's dictionaries changed or added; None removes one."""
        names = ("equations", "parameters", "shocks", "steady_state", "correlations", "requires", "symbols")
        merged = {name: dict(getattr(self, name)) for name in names}
        for part, changes in parts.items():
            if part not in merged:
                raise ModelError(f"A model has no part called {part!r}. {suggest(part, names)}")
            for key, value in inputs.table(changes, part, limits.PARAMETERS).items():
                if value is not None:
                    merged[part][key] = value
                elif merged[part].pop(key, None) is None:
                    raise ModelError(
                        f"Cannot remove {key!r} from {part}. {suggest(key, map(str, merged[part]))}"
                    )
        return Model(**merged)

    def calibration(self, /, **changes: float) -> dict[str, float]:
        """The value of every parameter, after `changes`."""
        for name in changes:
            if name not in self.parameters:
                raise ModelError(f"Unknown parameter {name!r}. {suggest(name, self.parameters)}")
        values = {name: inputs.finite(value, f"parameter {name!r}") for name, value in changes.items()}
        # A range is checked before any formula can fail on a value outside it.
        values = {n: float(v) for n, v in self.parameters.items() if not isinstance(v, str)} | values
        self._check_conditions(values, {})
        filled = self.parameter_formulas.fill(values)
        self._check_conditions(filled, values)
        return {name: filled[name] for name in self.parameters}

    def _check_conditions(self, values: Mapping[str, float], checked: Mapping[str, float]) -> None:
        for condition in self._conditions:
            if condition.needs <= values.keys() and not (checked and condition.needs <= checked.keys()):
                condition.check(values)

    def _steady(self, parameters: Mapping[str, float]) -> Trial:
        guess = self.guess_formulas.fill(parameters)
        helpers = [guess[name] if name else 0.0 for name in self.system.copies.values()]
        start = np.array([*(guess[name] for name in self.variables), *helpers])
        found = find_steady_state(self.system, start, list(parameters.values()))
        values = dict(zip(self.variables, found.point.tolist(), strict=False))
        self._check_conditions({**parameters, **values}, parameters)
        return found

    def find_steady_state(self, /, **changes: float) -> dict[str, float]:
        """The deterministic steady state alone, which exists even where the dynamics are unstable."""
        point = self._steady(self.calibration(**changes)).point
        return dict(zip(self.variables, point.tolist(), strict=False))

    def evaluate(self, formulas: Mapping[str, str], /, **changes: float) -> dict[str, float]:
        """Formulas in the parameters, the steady state and one another, such as a closed form."""
        known = {**self.calibration(**changes), **self.find_steady_state(**changes)}
        for name in formulas.keys() & known.keys():
            raise ModelError(f"The name {name!r} is already in use.")
        values = _definitions(tuple(formulas.items()), tuple(known)).fill(known)
        return {name: values[name] for name in formulas}

    def solve(self, /, order: int = 2, **changes: float) -> Solution:
        """Perturb the model around its steady state. Keywords change parameters for this solve alone."""
        order, system = inputs.whole(order, "the order", 1, 3), self.system
        size = len(system.inputs) + len(system.shocks) + 1
        check_size(len(system.formulas.arguments) * size**order, order)
        parameters = self.calibration(**changes)
        factor = self.shock_formulas.factor(parameters)
        steady = self._steady(parameters)

        expansion = system.expand(steady.point, list(parameters.values()), order)
        for row in expansion.undefined_rows():
            raise ModelError(
                f"At the steady state, {system.formulas.labels[row]} has no finite derivatives of order "
                f"{order}. Look for a fractional power of something that is zero there."
            )
        check_size(expansion.curved.size * size ** (order - 1), order)
        rows, units = steady.units()
        with np.errstate(over="ignore", invalid="ignore"):
            first = solve_first_order(system, expansion.jacobian, rows, units)
            policy = solve_higher_orders(system, steady.point, expansion, first, factor @ factor.T, order)
        if not all(np.isfinite(term).all() for term in policy.terms):
            raise ModelError("The solution overflows. Write the variables in units that keep them near one.")
        return Solution(self, parameters, tuple(system.variables), policy, factor, units)

    def to_dynare(self, /, order: int = 2, **changes: float) -> str:
        """The text of a .mod file that solves the same model in Dynare."""
        order = inputs.whole(order, "the order", 1, 3)
        return write_mod_file(self, order, changes)
