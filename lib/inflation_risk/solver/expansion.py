"""Taylor expansions of a set of formulas around a point."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from inflation_risk.errors import ModelError
from inflation_risk.solver import limits
from inflation_risk.solver.syntax import Name, Node
from inflation_risk.solver.tape import Tape
from inflation_risk.solver.taylor import Array, Taylor, curvature, mix


@dataclass(frozen=True)
class Expansion:
    """Values and derivatives of formulas at one point.

    A formula is non-linear in only a few arguments, listed in its row of `curved`. The second- and
    third-order terms in `higher` are stored over those alone.
    """

    value: Array
    jacobian: Array
    curved: NDArray[np.intp]
    higher: tuple[Array, ...]

    def after(self, arguments: Taylor) -> Taylor:
        """The formulas as polynomials, given each argument as a polynomial."""
        terms = [mix(self.jacobian, term) for term in arguments.terms[1:]]
        inner = [term[self.curved] for term in arguments.terms[1 : arguments.order]]
        for k, term in enumerate(curvature(self.higher[: arguments.order - 1], inner), 1):
            terms[k] += term
        return Taylor((self.value, *terms))

    def undefined_rows(self) -> list[int]:
        total = self.value + self.jacobian.sum(axis=1)
        for term in self.higher:
            total = total + term.sum(axis=tuple(range(1, term.ndim)))
        return np.flatnonzero(~np.isfinite(total)).tolist()


def check_size(entries: int, order: int) -> None:
    if entries > limits.COEFFICIENTS:
        raise ModelError(
            f"At order {order} this model needs an array of {entries:,} coefficients, and the limit is "
            f"{limits.COEFFICIENTS:,}. Lower the order, or use fewer states and shocks."
        )


class Formulas:
    """Formulas, keyed by a description for error messages, that are differentiated once for each order."""

    def __init__(
        self, formulas: Mapping[str, Node], arguments: Sequence[Name], parameters: Sequence[str]
    ) -> None:
        self.labels, self.arguments = list(formulas), list(arguments)
        self._tape = Tape(arguments, parameters)
        self._slots = [self._tape.record(node, label) for label, node in formulas.items()]
        self._expanders: dict[int, Callable[[Sequence[float]], Expansion]] = {}

    def expand(self, inputs: Sequence[float], order: int) -> Expansion:
        """Expand at `inputs`: the values of the arguments, then those of the parameters."""
        if order not in self._expanders:
            self._expanders[order] = self._differentiate(order)
        return self._expanders[order](inputs)

    def _differentiate(self, order: int) -> Callable[[Sequence[float]], Expansion]:
        # found[k] maps (row, k arguments in rising order) to the slot of that derivative.
        found: list[dict[tuple[int, ...], int]] = [{(row,): slot for row, slot in enumerate(self._slots)}]
        for k in range(order):
            found.append(
                {
                    (*key, argument): derivative
                    for key, slot in found[-1].items()
                    for argument, derivative in self._tape.gradient(slot).items()
                    if k == 0 or argument >= key[-1]
                }
            )
        rows = len(self._slots)
        local: list[dict[int, int]] = [{} for _ in range(rows)]
        for row, *arguments in found[2] if order > 1 else ():
            for argument in arguments:
                local[row].setdefault(argument, len(local[row]))
        width = max(map(len, local))
        check_size(rows * width**order, order)
        curved = np.array([[*row, *[0] * (width - len(row))] for row in local], dtype=np.intp)
        shapes = [(rows,), (rows, len(self.arguments)), (rows, width, width), (rows, width, width, width)]

        # Each derivative is computed once, then copied to every ordering of its arguments.
        outputs: list[int] = []
        layouts = []
        for k, derivatives in enumerate(found):
            source, target = [], []
            for (row, *arguments), slot in derivatives.items():
                for index in set(permutations(arguments if k < 2 else [local[row][a] for a in arguments])):
                    source.append(len(outputs))
                    target.append((row, *index))
                outputs.append(slot)
            places = tuple(np.array(target, dtype=np.intp).reshape(len(target), k + 1).T)
            layouts.append((shapes[k], places, np.array(source, dtype=np.intp), math.factorial(k)))
        play = self._tape.player(outputs)

        def expand(inputs: Sequence[float]) -> Expansion:
            numbers = np.array(play(inputs))
            numbers[np.isinf(numbers)] = np.nan
            terms = []
            for shape, places, source, factorial in layouts:
                terms.append(np.zeros(shape))
                terms[-1][places] = numbers[source] / factorial
            return Expansion(terms[0], terms[1], curved, tuple(terms[2:]))

        return expand
