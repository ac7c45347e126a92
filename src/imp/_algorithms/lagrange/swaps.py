"""Greedy and one-for-one swaps on a Cover, for the value Σ price[kind] × min(covered[kind], cap[kind]).

Without caps that is the Lagrangian. With each group capped at its need it is an exact penalty: a shortfall
costs its price, and a surplus earns nothing.
"""

from typing import NamedTuple

import numpy as np

from ..._base.arrays import Flags, Floats, Nodes
from ..._base.jit import inlined, kernel, prefetch, u64
from ..._core.coverage.cover import Cover

_MOST_PASSES = 8
_NEGLIGIBLE = 2e-4
_FIRM_LEAD = 1.25
_BATCH, _AHEAD = 64, 32


class Choice(NamedTuple):
    """Some candidates, and what they cover."""

    chosen: Flags
    #: By kind, the sets covered.
    covered: Floats
    #: By kind and candidate, the sets that it would add.
    gains: Floats
    #: By set, how many chosen candidates are in it.
    hits: Nodes
    #: Seeds that led their best replacement by far when last tried. Trying them is most of the work.
    firm: Flags

    @classmethod
    def empty(cls, cover: Cover) -> "Choice":
        chosen, hits = np.zeros(len(cover.nodes), np.bool_), np.zeros(len(cover.kinds), np.int32)
        return cls(chosen, np.zeros(len(cover.totals)), cover.totals.astype(np.float64), hits, chosen.copy())

    def copy(self) -> "Choice":
        return Choice._make(array.copy() for array in self)


@kernel
def flip(cover: Cover, choice: Choice, candidate: int) -> int:
    """Take the candidate in, or out if it was in. Return roughly the steps that it took."""
    offsets, members, gains, hits = cover.offsets, cover.members, choice.gains, choice.hits
    adding = not choice.chosen[candidate]
    choice.chosen[candidate] = adding
    if adding:
        for kind in range(len(gains)):
            choice.covered[kind] += gains[kind, candidate]
    change, boundary = (1, 0) if adding else (-1, 1)
    first, end = cover.set_offsets[candidate], cover.set_offsets[candidate + 1]
    steps, turned = 2 * (end - first), np.empty(_BATCH, np.int32)
    # The sets lie far apart, so each loop fetches what the next will read.
    for start in range(first, end, _BATCH):
        count = u64(0)
        for i in range(start, min(start + _BATCH, end)):
            prefetch(hits, u64(cover.sets[u64(min(i + _AHEAD, end - 1))]))
            s = u64(cover.sets[u64(i)])
            turned[count] = s
            count += u64(hits[s] == boundary)
            hits[s] += change
        for s in turned[:count]:
            prefetch(cover.kinds, u64(s))
            prefetch(cover.copies, u64(s))
            prefetch(members, u64(offsets[u64(s)]))
        for s in turned[:count]:
            kind, copies = u64(cover.kinds[u64(s)]), float(change * cover.copies[u64(s)])
            for j in range(u64(offsets[u64(s)]), u64(offsets[u64(s) + u64(1)])):
                gains[kind, u64(members[j])] -= copies
            steps += 8 + offsets[u64(s) + u64(1)] - offsets[u64(s)]
    if not adding:
        for kind in range(len(gains)):
            choice.covered[kind] -= gains[kind, candidate]
    return int(steps)


@inlined
def _best(choice: Choice, prices: Floats, caps: Floats, values: Floats, barred: int) -> tuple[int, float]:
    """The free candidate but `barred` that adds most, and what `barred` would add. It fills in `values`."""
    for i in range(len(values)):
        values[i] = -np.inf if choice.chosen[i] else 0.0
    for kind in range(len(prices)):
        price, room, gains = prices[kind], max(caps[kind] - choice.covered[kind], 0.0), choice.gains[kind]
        for i in range(len(values) if room else 0):
            values[i] += price * (gains[i] if gains[i] < room else room)
    barred_value = 0.0
    if barred >= 0:
        barred_value, values[barred] = values[barred], 0.0
    # Floats that are not negative sort as their bits do, and an integer maximum is vectorised.
    bits, largest = values.view(np.int64), -1
    for i in range(len(bits)):
        largest = max(largest, bits[i])
    best = 0
    while bits[u64(best)] != largest:
        best += 1
    return best, barred_value


@kernel
def optimise(cover: Cover, choice: Choice, k: int, prices: Floats, caps: Floats) -> None:
    """Fill the choice up to k greedily, and then swap while that adds value."""
    values = np.empty(len(choice.chosen))
    for _ in range(k - choice.chosen.sum()):
        flip(cover, choice, _best(choice, prices, caps, values, -1)[0])
    for _ in range(_MOST_PASSES):
        added = 0.0
        for old in range(len(values)):
            if choice.chosen[old] and not choice.firm[old]:
                flip(cover, choice, old)
                new, own_value = _best(choice, prices, caps, values, old)
                better = values[new] > own_value * (1 + 1e-12)
                choice.firm[old] = own_value > _FIRM_LEAD * values[new]
                flip(cover, choice, new if better else old)
                added += values[new] - own_value if better else 0.0
        if added <= _NEGLIGIBLE * prices[0] * choice.covered[0]:
            break
