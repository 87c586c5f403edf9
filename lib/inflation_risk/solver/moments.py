"""Unconditional moments of a pruned solution, in closed form."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from inflation_risk.errors import ModelError, suggest
from inflation_risk.solver.first_order import UNIT_ROOT
from inflation_risk.solver.taylor import Array, Taylor, discounted_sum, substitute


class UnknownName(ModelError, KeyError):
    """A failed look-up, which `in` and `get` treat as any mapping's."""

    __str__ = ModelError.__str__


class Values(Mapping[str, float]):
    """A number for each variable. Asking for one that does not exist raises an error that says why."""

    def __init__(self, values: Mapping[str, float], missing: Mapping[str, str] | None = None) -> None:
        self._values, self._missing = values, missing or {}

    def __getitem__(self, name: str) -> float:
        if name in self._missing:
            raise ModelError(self._missing[name])
        if name not in self._values:
            raise UnknownName(f"There is no variable {name!r}. {suggest(name, self._values)}")
        return self._values[name]

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr({k: "none (unit root)" if k in self._missing else v for k, v in self._values.items()})


def unit_root_rows(
    policy: Taylor, states: Sequence[int], units: Array
) -> tuple[NDArray[np.bool_], list[int]]:
    """Which rows depend on a state with a unit root, and which of the states have one."""
    n_states = len(states)
    scale = np.concatenate([units[list(states)], np.ones(policy.size - n_states)])
    transition = policy.terms[1][list(states), :n_states] * scale[:n_states] / scale[:n_states, None]
    roots, vectors = np.linalg.eig(transition)
    drifting = (np.abs(vectors[:, np.abs(roots) > 1 - UNIT_ROOT]) > 1e-9).any(axis=1)
    sources = np.flatnonzero(drifting).tolist()

    # loading[r, i] is the largest coefficient in row r that involves argument i.
    scaled = [np.abs(substitute(term, np.diag(scale))) for term in policy.terms[1:]]
    loading = np.max([term.reshape(len(policy), policy.size, -1).max(axis=2) for term in scaled], axis=0)
    depends = loading[:, :n_states] > 1e-10 * loading.max(axis=1, keepdims=True)
    for _ in states:
        drifting = drifting | depends[list(states)][:, drifting].any(axis=1)
    return depends[:, drifting].any(axis=1), sources


def pruned_moments(
    policy: Taylor, states: Sequence[int], covariance: Array, stationary: NDArray[np.bool_]
) -> tuple[Array, Array]:
    """The mean of each row, and the covariance matrix of z, leaving out states that are not `stationary`.

    Third-order terms are odd in the shocks, so the mean at order 3 is the mean at order 2.
    """
    n_states = len(states)
    keep = stationary[list(states)]
    transition = policy.terms[1][list(states), :n_states] * np.outer(keep, keep)
    impact = policy.terms[1][list(states), n_states:-1] * keep[:, None]
    rate = float(np.abs(np.linalg.eigvals(transition)).max(initial=0))

    second = np.zeros((policy.size, policy.size))
    second[:n_states, :n_states] = discounted_sum(
        transition, impact @ covariance @ impact.T, transition.T, rate**2
    )
    second[n_states:-1, n_states:-1] = covariance
    if policy.order == 1:
        return policy.terms[0], second
    direct = (policy.terms[2] * second).sum(axis=(1, 2)) + policy.terms[2][:, -1, -1]
    shift = discounted_sum(transition, direct[list(states)] * keep, np.zeros((0, 0)), rate)
    return policy.terms[0] + direct + policy.terms[1][:, :n_states] @ shift, second
