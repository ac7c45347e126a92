"""An upper bound on what k nodes can cover, from the dual of the linear relaxation.

For set weights w and any 0 ≤ y ≤ w, no k nodes cover more than Σ(w − y) plus the k largest node totals of
y. Every y gives a valid bound; primal-dual steps (Pock and Chambolle 2011) only make it tight.
"""

from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats, Ints
from ..._base.jit import inlined, kernel, u64
from ..._core.coverage import kernels
from ..._core.coverage.cover import Cover
from .swaps import Choice

# In so few steps, a set that is covered one and a half times hardly ever falls below once.
_STEPS, _WELL_COVERED = 10, 1.5
# The mean forgets in about five calls. Shares are rounded to whole parts of a set, which any y may be.
_MEMORY, _FINENESS = 0.2, 1024


class Plane(NamedTuple):
    """Under these weights of the kinds, seeds cover at most `base` plus their totals.

    A node that is no candidate has the weight of all its sets for a total.
    """

    weights: Floats
    base: float
    totals: Floats

    def highest(self, k: int, others: Floats) -> float:
        """The most for k seeds, given the largest totals of the nodes that are not candidates."""
        return self.base + float(np.partition(np.concatenate([self.totals, others]), -k)[-k:].sum())


class Relaxation:
    """Fractional seeds x, and each set's dual share y / w, kept from one call to the next."""

    def __init__(self, cover: Cover, start: Choice, k: int) -> None:
        self.cover, self._k = cover, k
        self._seeds = start.chosen.astype(np.float64)
        self._shares = np.clip(1 - start.hits[: len(cover.kinds)] / 2, 0, 1)
        self._mean: Floats | None = None

    def tighten(self, prices: Floats, rebates: Floats | float = 0.0) -> tuple[Plane, Floats]:
        """Take some steps. Return the plane, and by kind what the fractional seeds cover.

        `rebates` holds, by kind and candidate, the sets to take off the coverage when it is a seed.
        """
        cover, k = self.cover, self._k
        alone = prices @ cover.alone
        shared = prices @ (cover.totals - cover.alone)
        steps = 1 / (shared + 0.1 * alone + 1e-3 * (shared + alone).mean() + 1e-300)
        own = cover.alone - rebates
        totals, spare, covered = _iterate(cover, prices, prices @ own, steps, k, self._seeds, self._shares)
        return Plane(prices, spare, totals), covered + own @ self._seeds

    def remember(self) -> None:
        """Prices that move make the shares swing, and a running mean of them is steadier."""
        self._mean = (
            self._shares.copy() if self._mean is None else self._mean + _MEMORY * (self._shares - self._mean)
        )

    def planes(self) -> tuple[Floats, Floats]:
        """By kind, Σ(w − y) and each candidate's total of y, in sets."""
        cover, shares = self.cover, self._shares if self._mean is None else self._mean
        copies = cover.copies * np.rint(shares * _FINENESS).astype(np.int64)
        totals = kernels.totals(cover.offsets, cover.members, cover.kinds, copies, np.zeros_like(cover.alone))
        spare = np.bincount(cover.kinds, cover.copies - copies / _FINENESS, len(totals))
        return spare.astype(np.float64), cover.alone + totals / _FINENESS


@inlined
def _project(moved: Floats, steps: Floats, k: int, level: float, seeds: Floats) -> float:
    """Find the level at which clip(moved − level × steps) adds up to k: Newton's method inside a bracket."""
    low, high = 0.0, np.inf
    for _ in range(60):
        total = slope = 0.0
        for i in range(len(seeds)):
            value = moved[i] - level * steps[i]
            seeds[i] = min(max(value, 0.0), 1.0)
            total += seeds[i]
            slope += steps[i] if 0 < value < 1 else 0.0
        if abs(total - k) < 1e-4 or (level == 0 and total < k):
            break
        low, high = (level, high) if total > k else (low, level)
        level += (total - k) / slope if slope > 0 else np.inf
        if not low < level < high:
            level = (low + high) / 2 if high < np.inf else 2 * low + 1
    return level


@kernel
def _iterate(
    cover: Cover, prices: Floats, alone: Floats, steps: Floats, k: int, seeds: Floats, shares: Floats
) -> tuple[Floats, float, Floats]:
    offsets: Ints = cover.offsets
    members = cover.members
    ahead, totals, moved = seeds.copy(), alone.copy(), np.empty(len(seeds))
    level = 0.0
    # Sets that the fractional seeds cover with room to spare have y = 0, and sit out the rest of the call.
    active, n_active = np.arange(len(shares), dtype=np.int32), len(shares)
    spare, covered = 0.0, np.zeros(len(prices))
    for step in range(_STEPS):
        listed, n_active = n_active, 0
        for place in range(listed):
            s = u64(active[place])
            start, end = u64(offsets[s]), u64(offsets[s + u64(1)])
            hits = 0.0
            for j in range(start, end):
                hits += ahead[u64(members[j])]
            counted = shares[s] if step else 0.0
            shares[s] = min(max(shares[s] + (1 - hits) / float(end - start), 0.0), 1.0)
            if shares[s] != counted:
                change = (shares[s] - counted) * cover.copies[s] * prices[u64(cover.kinds[s])]
                for j in range(start, end):
                    totals[u64(members[j])] += change
            elif step == 0 and hits > _WELL_COVERED:
                covered[u64(cover.kinds[s])] += cover.copies[s]
                spare += cover.copies[s] * prices[u64(cover.kinds[s])]
                continue
            active[n_active] = s
            n_active += 1
        for i in range(len(seeds)):
            moved[i], ahead[i] = seeds[i] + steps[i] * totals[i], -seeds[i]
        level = _project(moved, steps, k, level, seeds)
        for i in range(len(seeds)):
            ahead[i] += 2 * seeds[i]
    for s in active[:n_active]:
        hits = 0.0
        for j in range(u64(offsets[s]), u64(offsets[s + 1])):
            hits += seeds[u64(members[j])]
        covered[u64(cover.kinds[s])] += min(hits, 1.0) * cover.copies[s]
        spare += (1 - shares[s]) * cover.copies[s] * prices[u64(cover.kinds[s])]
    return totals, spare, covered
