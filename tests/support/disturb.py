"""Run one chapter, and put each step that it proves to the test."""

import contextlib
import sys
from dataclasses import replace
from pathlib import Path

from inflation_risk.checks.derivation import Derivation, StepError
from inflation_risk.publish import notebooks
from inflation_risk.solver.syntax import ZERO, Equation, Number, Operation


def scaled(node):
    return Operation("*", (Number("1.01"), node), (False, False))


def disturbances(equation):
    """The equation with its last term 1% larger, and with its first; or else with 0.01 added."""
    left, right = equation.left, equation.right
    if ZERO in (left, right) and getattr(left if right == ZERO else right, "kind", "") != "+":
        return [Equation(Operation("+", (left, Number("0.01")), (False, False)), right)]
    if right == ZERO:
        left, right = right, left
    if getattr(right, "kind", "") != "+":
        return [Equation(left, scaled(right))]
    first, *middle, last = right.parts if len(right.parts) > 1 else (*right.parts, None)
    variants = (
        [(scaled(first), *middle, last), (first, *middle, scaled(last))] if last else [(scaled(first),)]
    )
    return [Equation(left, replace(right, parts=parts)) for parts in variants]


def main(path):
    faults, proved, prove = [], [], Derivation._prove

    def watched(self, *arguments, **options):
        step = prove(self, *arguments, **options)
        proved.append(step)
        if all(map(step.accepts, disturbances(step.equation))):
            faults.append(f"{step.label} still passes when disturbed")
        with contextlib.suppress(StepError):  # the step uses a name or a derivative that the model lacks
            if case := step.cross_check():
                faults.append(f"{step.label} fails in the solved model: {case}")
        return step

    Derivation._prove = watched
    code = [cell for cell in notebooks.read(path).cells if cell.cell_type == "code"]
    names = {}
    for cell in code:
        exec(cell.source, names)
    assert proved and not faults, "\n".join(faults)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
