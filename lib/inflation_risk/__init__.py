"""The library behind the book *Inflation Risk*."""

from inflation_risk.errors import InputError, ModelError
from inflation_risk.solver.model import Model
from inflation_risk.solver.solution import Solution

__all__ = ["InputError", "Model", "ModelError", "Solution"]
