"""Equilibrium with no Taylor expansion, for models in which nobody looks more than one period ahead.

When lives last two periods, whatever today's savers must forecast is fixed tomorrow by equations that hold
state by state. An equilibrium is then a finite system: today's equations, with a Gauss-Hermite sum for each
expectation, and a copy of those equations of tomorrow for each node.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from inflation_risk.errors import ModelError, suggest
from inflation_risk.solver.model import Model
from inflation_risk.solver.quadrature import normal_nodes
from inflation_risk.solver.syntax import Name, names_in
from inflation_risk.solver.tape import Tape
from inflation_risk.solver.taylor import Array

#: Newton's method follows the solution from the steady state as the state and the risk grow to full size.
_STAGES = (0.4, 0.7, 0.9, 1.0)
_MOST_ENTRIES = 100_000_000


@dataclass(frozen=True)
class Equilibrium:
    """Levels at each of several states. States with no equilibrium are left out, and `found` says which."""

    #: By variable, of shape (states found,).
    today: dict[str, Array]
    #: The variables that today's choices depend on, of shape (states found, nodes).
    tomorrow: dict[str, Array]
    #: The probability of each node.
    weights: Array
    found: np.ndarray

    def expect(self, values: Array) -> Array:
        return values @ self.weights

    def covariance(self, first: Array, second: Array) -> Array:
        return self.expect((first - self.expect(first)[:, None]) * (second - self.expect(second)[:, None]))


def _forecast(model: Model) -> tuple[list[str], list[str]]:
    """The variables that are needed tomorrow, and the equations that fix them there."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    names = {label: set(names_in(equation.residual)) for label, equation in model.parsed.items()}
    for name in set().union(*names.values()):
        if abs(name.shift) > (name.name in model.variables):
            raise ModelError(
                f"Quadrature allows one lead or lag of a variable and none of a shock, not {name}."
            )
    static = [label for label, used in names.items() if all(name.shift <= 0 for name in used)]
    uses = np.array([[Name(v) in names[label] for v in model.variables] for label in static], dtype=float)
    matched = maximum_bipartite_matching(csr_array(uses.reshape(len(static), len(model.variables))))
    needed = [i for i, v in enumerate(model.variables) if any(Name(v, 1) in used for used in names.values())]
    for i in needed:  # grows as it goes
        if matched[i] < 0:
            raise ModelError(
                f"Quadrature needs a model that looks only one period ahead, but today's choices depend on "
                f"tomorrow's {model.variables[i]!r}, which depends on the day after."
            )
        needed += [j for j in np.flatnonzero(uses[matched[i]]).tolist() if j not in needed]
    return [model.variables[i] for i in needed], [static[matched[i]] for i in needed]


class TwoPeriodSolver:
    """Solves `model` at any state. Keywords change parameters.

    Args:
        nodes: for each shock. The expectations are the only approximation; vary this to see its size.
        positive: variables that must be positive, today and at every node, for a root to be an equilibrium.
            List quantities and rates only: a discount factor swings so widely that it stalls the search.
    """

    def __init__(
        self, model: Model, /, nodes: int = 12, positive: Sequence[str] = (), **changes: float
    ) -> None:
        for name in set(positive) - set(model.variables):
            raise ModelError(f"There is no variable {name!r}. {suggest(name, model.variables)}")
        self._model, self._parameters = model, model.calibration(**changes)
        self._steady = np.array(list(model.find_steady_state(**changes).values()))
        self._positive = np.isin(model.variables, positive)
        draws, self._weights = normal_nodes([1.0] * len(model.shocks), nodes)
        self._nodes = (model.shock_formulas.factor(self._parameters) @ draws).T

        variables, labels = _forecast(model)
        self._ahead = [model.variables.index(name) for name in variables]
        self._rows = [list(model.parsed).index(label) for label in labels]
        dated = [Name(name, shift) for shift in (-1, 0, 1) for name in model.variables]
        tape = Tape([*dated, *map(Name, model.shocks)], list(self._parameters))
        slots = [tape.record(eq.residual, f"equation {label!r}") for label, eq in model.parsed.items()]
        self._slopes = [
            (row, *pair) for row, slot in enumerate(slots) for pair in tape.gradient(slot).items()
        ]
        self._play = tape.player([*slots, *(slot for _, _, slot in self._slopes)], arrays=True)

    def _evaluate(self, *arguments: Array) -> tuple[Array, list[tuple[int, int, int, Array]]]:
        """Residuals by state, node and equation, and each derivative as (equation, date, variable, value)."""
        n, shape = len(self._steady), np.broadcast_shapes(*(a.shape[:2] for a in arguments))
        columns = [a[:, :, i] for a in arguments for i in range(a.shape[2])]
        values = [np.broadcast_to(v, shape) for v in self._play([*columns, *self._parameters.values()])]
        slopes = [
            (row, c // n - 1, c % n, v) for (row, c, _), v in zip(self._slopes, values[n:], strict=True)
        ]
        return np.stack(values[:n], axis=-1), slopes

    def _newton_step(
        self, past: Array, shocks: Array, nodes: Array, x: Array, y: Array
    ) -> tuple[Array, Array]:
        """The step in today's x and tomorrow's y. Each node's block is eliminated first."""
        n, ahead, rows = len(self._steady), self._ahead, self._rows
        now, slopes_now = self._evaluate(past[:, None], x[:, None], y, shocks[:, None])
        later, slopes_later = self._evaluate(x[:, None], y, y, nodes[None])
        block = np.zeros((*y.shape[:2], len(rows), len(ahead) + n + 1))  # in y, in x, and the residual
        block[..., -1] = later[..., rows]
        for row, date, column, value in slopes_later:
            if row in rows and date <= 0:
                block[:, :, rows.index(row), len(ahead) + column if date else ahead.index(column)] = value
        response = -_solve(block[..., : len(ahead)], block[..., len(ahead) :])
        system = np.zeros((len(x), n, n + 1))
        system[..., -1] = self._weights @ now
        for row, date, column, value in slopes_now:
            if date == 0:
                system[:, row, column] += value @ self._weights
            elif date == 1:
                system[:, row] += np.einsum(
                    "sj,sjk->sk", value * self._weights, response[:, :, ahead.index(column)]
                )
        dx = -_solve(system[..., :-1], system[..., -1:])[..., 0]
        dy = np.zeros_like(y)
        dy[..., ahead] = response[..., -1] + np.einsum("sjak,sk->sja", response[..., :-1], dx)
        return dx, dy

    def _newton(
        self, past: Array, shocks: Array, nodes: Array, x: Array, y: Array, tolerance: float
    ) -> np.ndarray:
        """Improve x and y in place, and say at which states they converged."""
        unit = np.where(self._steady == 0, 1, np.abs(self._steady))
        done, active = np.zeros(len(x), dtype=bool), np.arange(len(x))
        for _ in range(60):
            dx, dy = self._newton_step(past[active], shocks[active], nodes, x[active], y[active])
            step, level = (
                np.concatenate([a[:, None], b], axis=1) for a, b in ((dx, dy), (x[active], y[active]))
            )
            size = np.abs(step / (unit + np.abs(level))).max(axis=(1, 2))
            # No step more than halves a positive variable, so the equations keep making sense.
            length = 0.5 / np.maximum(0.5, np.where(self._positive, -step / level, 0).max(axis=(1, 2)))
            x[active] += length[:, None] * dx
            y[active] += length[:, None, None] * dy
            done[active] = (size < tolerance) & (length == 1)
            active = active[np.isfinite(size) & ~done[active]]
            if not active.size:
                break
        return done

    def at(self, point: Mapping[str, ArrayLike] | None = None, skip_failures: bool = False) -> Equilibrium:
        """The equilibrium given lagged variables and today's shocks, as in `{"k(-1)": [0.1, 0.2], "e": 0}`.

        What `point` leaves out is at the deterministic steady state. A state with no equilibrium is an
        error, unless `skip_failures`.
        """
        names, n = self._model.variables, len(self._steady)
        known = [*(f"{name}(-1)" for name in names), *self._model.shocks]
        centre = np.concatenate([self._steady, np.zeros(len(self._model.shocks))])
        for name in (point or {}).keys() - set(known):
            raise ModelError(f"{name!r} is neither a lagged variable nor a shock. {suggest(name, known)}")
        try:
            given = (np.atleast_1d((point or {}).get(name, c)) for name, c in zip(known, centre, strict=True))
            states = np.stack(np.broadcast_arrays(*given), axis=-1).astype(float)
        except (TypeError, ValueError):
            states = np.zeros(0)
        if states.ndim != 2 or not states.size or not np.isfinite(states).all():
            raise ModelError("Give each state and shock as a finite number, or as lists of one length.")
        if len(states) * len(self._weights) * 2 * n * len(self._ahead) > _MOST_ENTRIES:
            raise ModelError(
                f"{len(states):,} states at {len(self._weights):,} nodes are too many for one call."
            )

        x, y = (
            np.tile(self._steady, (len(states), 1)),
            np.tile(self._steady, (len(states), len(self._weights), 1)),
        )
        with np.errstate(all="ignore"):
            for stage in _STAGES:
                state = centre + stage * (states - centre)
                found = self._newton(
                    state[:, :n], state[:, n:], stage * self._nodes, x, y, 1e-11 if stage == 1 else 1e-2
                )
        if not (found.all() or skip_failures):
            raise ModelError(
                f"No equilibrium was found at {np.count_nonzero(~found)} of {len(found)} state(s). "
                "The shocks may be so large that no prices keep every quantity positive at every node."
            )
        today = {name: x[found, i] for i, name in enumerate(names)}
        return Equilibrium(today, {names[i]: y[found, :, i] for i in self._ahead}, self._weights, found)


def _solve(matrix: Array, right: Array) -> Array:
    """Many linear systems at once. One that is singular gives NaN, so that only its own state fails."""
    try:
        return np.asarray(np.linalg.solve(matrix, right), dtype=float)
    except np.linalg.LinAlgError:
        singular = ~(np.abs(np.linalg.slogdet(matrix).sign) == 1)[..., None, None]
        return np.where(
            singular, np.nan, np.linalg.solve(np.where(singular, np.eye(matrix.shape[-1]), matrix), right)
        )
