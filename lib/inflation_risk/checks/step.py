"""One checked line of a derivation, as a reader sees it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from inflation_risk.checks.counterexample import Counterexample
from inflation_risk.solver.syntax import Equation

#: What a step can be, by the accuracy to which it is proved.
PROVED = {None: "exact", 1: "first order", 2: "second order", 3: "third order"}


def cite(label: str) -> str:
    """An equation's number goes in brackets; a name stays as it is."""
    return f"({label})" if re.fullmatch(r"[A-Z]{0,2}\d+[a-z]?′?", label) else label


def tell(case: Counterexample, shock_symbol: str, changes: dict[str, float]) -> str:
    setting = ", ".join(f"`{name}` = {value:g}" for name, value in changes.items())
    where = f"With {setting}" if changes else "At the baseline calibration"
    if case.order == 0:
        where += ", in the steady state"
    else:
        after = f" after a shock ${shock_symbol}$ of one standard deviation" if case.shock else ""
        where += f", in the solved model{after}, to {PROVED[case.order]}"
    a, b = (round(value, 12) + 0.0 for value in (case.left, case.right))
    digits = next(d for d in range(4, 17) if abs(a - b) > 10 ** (2 - d) * max(abs(a), abs(b)))
    return f"{where}, the left side is {a:.{digits}g} and the right side is {b:.{digits}g}.".replace("-", "−")


@dataclass(frozen=True)
class Step:
    label: str
    #: A value of `PROVED`, or "refuted", "definition" or "assumption".
    status: str
    equation: Equation
    latex: str
    #: The premises of a proof, or the counterexample to a refuted step.
    reason: str = ""
    counterexample: Counterexample | None = None
    #: Whether another equation would pass the same check from the same premises.
    accepts: Callable[[Equation], bool] | None = field(default=None, compare=False)
    #: A case in which the solved model contradicts this step, if there is one: a second opinion on a proof.
    cross_check: Callable[[], Counterexample | None] | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return f"{self.label}: {self.status}"

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, str], dict[str, Any]]:
        name = cite(self.label)
        name = name[0].upper() + name[1:]
        if self.status == "refuted":
            verdict = f"✗ **{name}, as printed, is refuted.** {self.reason}"
        elif self.status in PROVED.values():
            verdict = f"✓ **{name}** · {self.status} · {self.reason}"
        else:
            verdict = f"**{name}** · {self.status}"
        data = {"text/markdown": f"$$\n{self.latex}\n$$\n\n{verdict}", "text/plain": repr(self)}
        return data, {"step": {"label": self.label, "status": self.status}}
