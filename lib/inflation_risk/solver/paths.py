"""Paths of a policy under given shocks, from the deterministic steady state."""

from collections.abc import Sequence
from itertools import combinations_with_replacement, permutations

import numpy as np

from inflation_risk.errors import ModelError
from inflation_risk.solver.taylor import Array, Taylor

_BLOCK = 1024  # periods handled at a time, so that their products stay in the processor's cache
_EXPLODED = 1e30  # relative to a state's largest first-order response


def _packed(term: Array) -> tuple[list[tuple[int, ...]], Array]:
    """The distinct products in a symmetric term, and each row's coefficient on them."""
    products = list(combinations_with_replacement(range(term.shape[1]), term.ndim - 1))
    counts = np.array([len(set(permutations(product))) for product in products])
    return products, term[(slice(None), *np.array(products).T)] * counts


def _accumulate(forcing: Array, start: Array, powers: Sequence[Array]) -> Array:
    """Columns x_0, ..., x_T of x_t = H x_(t-1) + forcing_t, given the powers H, H^2, H^4, ..."""
    path = np.hstack([start[:, None], forcing])
    for k, power in enumerate(powers):
        if 2**k < path.shape[1]:
            path[:, 2**k :] += power @ path[:, : -(2**k)]
    return path


def pruned_path(policy: Taylor, states: Sequence[int], shocks: Array, rows: Sequence[int]) -> Array:
    """One column for each of `rows`. The part of each order is driven only by the parts of lower order."""
    n_states = len(states)
    policy = policy[[*states, *rows]]
    on_states, on_shocks = policy.terms[1][:, :n_states], policy.terms[1][:, n_states:-1]
    powers = [on_states[:n_states]]
    while 2 ** len(powers) <= _BLOCK:
        powers.append(powers[-1] @ powers[-1])
    if policy.order >= 2:
        pairs, quadratic = _packed(policy.terms[2])
        i, j = np.array(pairs).T
    if policy.order == 3:
        triples, cubic = _packed(policy.terms[3])
        pair_number = {pair: number for number, pair in enumerate(pairs)}
        pair, third = np.array([(pair_number[triple[:2]], triple[2]) for triple in triples]).T
        cross = 2 * policy.terms[2][:, :n_states].reshape(len(policy), n_states * policy.size)

    result = np.empty((len(shocks), len(rows)))
    carried = np.zeros((policy.order, n_states))

    def advance(part: int, forcing: Array) -> Array:
        """Run one part's states through the block, and return their lagged values."""
        path = _accumulate(forcing[:n_states], carried[part], powers)
        carried[part] = path[:, -1]
        return path[:, :-1]

    for start in range(0, len(shocks), _BLOCK):
        block = shocks[start : start + _BLOCK].T
        direct = on_shocks @ block
        lagged = advance(0, direct)
        if policy.order >= 2:
            z = np.vstack([lagged, block, np.ones(block.shape[1])])
            squares = z[i] * z[j]
            forcing = quadratic @ squares
            second = advance(1, forcing)
            direct, lagged = direct + forcing, lagged + second
        if policy.order == 3:
            mixed = (second[:, None] * z).reshape(cross.shape[1], block.shape[1])
            forcing = cubic @ (squares[pair] * z[third]) + cross @ mixed
            direct, lagged = direct + forcing, lagged + advance(2, forcing)
        result[start : start + _BLOCK] = (direct + on_states @ lagged)[n_states:].T
    result += policy.terms[0][n_states:]
    return result


def unpruned_path(policy: Taylor, states: Sequence[int], shocks: Array, rows: Sequence[int]) -> Array:
    """One column for each of `rows`, from feeding the whole polynomial back into itself."""
    n_states = len(states)
    motion = policy[list(states)]
    motion = Taylor((np.zeros(n_states), *motion.terms[1:]))
    z = np.zeros((len(shocks) + 1, policy.size))
    z[:-1, n_states:-1], z[:, -1] = shocks, 1
    bound = _EXPLODED * np.maximum(1, np.abs(motion.terms[1]).max(axis=1))
    result = np.empty((len(shocks), len(rows)))
    wanted = policy[list(rows)]
    packed = [_packed(term) for term in wanted.terms[1:]]
    for start in range(0, len(shocks), _BLOCK):
        stop = min(start + _BLOCK, len(shocks))
        with np.errstate(over="ignore", invalid="ignore"):
            for t in range(start, stop):
                z[t + 1, :n_states] = motion(z[t])
        tame = (np.abs(z[start + 1 : stop + 1, :n_states]) < bound).all(axis=1)
        if not tame.all():
            raise ModelError(
                f"The unpruned path explodes in period {start + int(tame.argmin())}. Far from the steady "
                "state the squares and cubes of an approximation feed on themselves, even if the model is "
                "stable. Pruning prevents that: use pruned=True."
            )
        block = z[start:stop].T
        terms = (weights @ block[np.array(products)].prod(axis=1) for products, weights in packed)
        result[start:stop] = sum(terms, wanted.terms[0][:, None]).T
    return result
