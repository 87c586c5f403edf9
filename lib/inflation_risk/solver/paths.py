"""Paths of a policy under given shocks, from the deterministic steady state."""

from collections.abc import Sequence
from itertools import combinations_with_replacement, permutations

import numpy as np

from inflation_risk.errors import ModelError
from inflation_risk.solver.taylor import Array, Taylor

_BLOCK = 1024  # periods handled at a time, so that their products stay in the processor's cache
_EXPLODED = 1e30  # relative to a state's largest first-order response
_STRETCHES = 256  # the most stretches of an unpruned path that run side by side
_PASSES = 5
_JOINED = 1e-12  # the relative gap at which one stretch counts as continuing another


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


def _deviations(policy: Taylor, z: Array) -> Array:
    """A policy of order 2 or 3, less its steady state, at each column of `z`."""
    linear, *higher = policy.terms[1:]
    pairs = (z[:, None] * z).reshape(policy.size**2, -1)
    value = linear @ z + higher[0].reshape(-1, len(pairs)) @ pairs
    if policy.order == 3:
        value += ((higher[1].reshape(-1, len(pairs)) @ pairs).reshape(len(policy), *z.shape) * z).sum(axis=1)
    return value


def _side_by_side(motion: Taylor, shocks: Array, stretches: int) -> Array | None:
    """The policy's arguments along a path, a row a period, or None if the stretches fail to join up.

    The stretches of the path run together. Each is then restarted from the end of the one before, until all
    the joins agree. That takes a few passes, since a stable economy forgets where it began.
    """
    n_states, length = len(motion), -(-len(shocks) // stretches)
    padded = np.pad(shocks, [(0, length * stretches - len(shocks)), (0, 0)])
    z = np.zeros((length + 1, motion.size, stretches))
    z[:-1, n_states:-1], z[:, -1] = padded.reshape(stretches, length, shocks.shape[1]).transpose(1, 2, 0), 1
    states = z[:, :n_states]
    bound = _EXPLODED * np.maximum(1, np.abs(motion.terms[1]).max(axis=1))[:, None]
    for _ in range(_PASSES):
        for t in range(length):
            states[t + 1] = _deviations(motion, z[t])
            if t % _BLOCK == 0 and not np.isfinite(states[t + 1, :, 0]).all():
                break  # the first stretch starts where the path does, so its explosion is final
        wild = ~(np.abs(states[1:]) < bound).all(axis=1)
        lost = np.flatnonzero(wild.T.ravel()[: len(shocks)])
        ends = np.where(wild[-1], 0, states[-1])
        tolerance = _JOINED * (np.abs(ends) + np.median(np.abs(ends), axis=1, keepdims=True))
        apart = np.abs(ends[:, :-1] - states[0, :, 1:]) > tolerance[:, :-1]
        if apart[:, : lost[0] // length if lost.size else None].any():
            states[0, :, 1:] = ends[:, :-1]
        elif lost.size:
            raise ModelError(
                f"The unpruned path explodes in period {lost[0]}. Far from the steady state the squares and "
                "cubes of an approximation feed on themselves, even if the model is stable. Pruning prevents "
                "that: use pruned=True."
            )
        else:
            return z[:-1].transpose(2, 0, 1).reshape(-1, motion.size)[: len(shocks)]
    return None


def unpruned_path(policy: Taylor, states: Sequence[int], shocks: Array, rows: Sequence[int]) -> Array:
    """One column for each of `rows`, from feeding the whole polynomial back into itself."""
    motion, wanted = policy[list(states)], policy[list(rows)]
    z, stretches = None, min(max(len(shocks) // _BLOCK, 1), _STRETCHES)
    while z is None:  # an economy with a long memory needs longer stretches, and a single one has no joins
        z, stretches = _side_by_side(motion, shocks, stretches), max(stretches // 16, 1)
    blocks = [_deviations(wanted, z[t : t + _STRETCHES].T).T for t in range(0, len(z), _STRETCHES)]
    return np.concatenate(blocks) + wanted.terms[0]
