"""Greedy maximum coverage on one sample."""

from dataclasses import dataclass

import numpy as np

from .. import _progress
from .._arrays import Ints, Nodes
from .._checks import whole_number
from .._jit import inlined, kernel, u64
from .._sampling.sample import Sample
from . import kernels
from .cover import PURPOSE, restrict

_LAST_PLACE = 2**31 - 1


@dataclass(frozen=True)
class Selection:
    #: In the order chosen. Ties go to the lower node.
    seeds: Nodes
    #: The sets covered by the first 0, 1, ... seeds.
    covered: Ints
    #: No k nodes cover more sets than this (Tang et al. 2018, Lemma 5.1), if it was asked for.
    optimum_at_most: int


def greedy(sample: Sample, k: int) -> Nodes:
    """The k nodes that greedy picks to cover the sample's sets, in the order chosen."""
    return select(sample, whole_number("k", k, 1, sample._n_nodes, ", the number of nodes")).seeds


def select(sample: Sample, k: int, bound: bool = False, enough: int | None = None) -> Selection:
    """Pick k seeds, or fewer if they cover `enough` sets.

    Greedy runs on the nodes that are in at least `cutoff` sets. If no gain that mattered fell below that, the
    other nodes could not have changed anything, and the answer is that of greedy on all nodes. Otherwise the
    cutoff is lowered.
    """
    _progress.report(f"choosing seeds on {len(sample):,} sets")
    counts, budget = sample._counts(), sample._sampler.budget
    goal = len(sample) + 1 if enough is None else enough
    if sample._gain_floor is None:
        repeated = np.sort(counts[counts > 1])
        cutoff = int(repeated[-4 * k]) if len(repeated) > 4 * k else 1
    else:
        cutoff = int(0.85 * sample._gain_floor * len(sample))
    while True:
        cutoff = max(cutoff, 1)
        candidates = np.flatnonzero(counts >= cutoff).astype(np.int32)
        gains = counts[candidates]
        rows = restrict([sample._chunks], candidates, len(counts), int(gains.sum(dtype=np.int64)), budget)
        budget.check(8 * len(rows.members) + 13 * len(rows.kinds), PURPOSE)
        inverted = kernels.invert(rows.offsets, rows.members, len(candidates))
        picked, covered, at_most, floor = _greedy(
            rows.offsets, rows.members, *inverted, gains, k, bound, goal
        )
        if floor >= cutoff or cutoff == 1:
            sample._gain_floor = floor / max(len(sample), 1)
            return Selection(_padded(candidates[picked], counts, len(covered) - 1), covered, at_most)
        cutoff = max(floor, cutoff // 4)
        del rows, inverted


def _padded(seeds: Nodes, counts: Nodes, k: int) -> Nodes:
    """Once every set is covered, the nodes in most sets fill the budget."""
    if len(seeds) == k:
        return seeds
    ranked = np.flatnonzero(counts)
    ranked = np.concatenate(
        [ranked[np.argsort(-counts[ranked], kind="stable")], np.flatnonzero(counts == 0)[:k]]
    )
    return np.concatenate([seeds, ranked[~np.isin(ranked, seeds)][: k - len(seeds)]]).astype(np.int32)


@inlined
def _count_from(gains: Nodes, level: int) -> int:
    count, least = np.int32(0), np.int32(level)
    for i in range(len(gains)):
        count = np.int32(count + np.int32(gains[i] >= least))
    return int(count)


@inlined
def _kth_largest(gains: Nodes, k: int, at_most: int) -> int:
    """Gains only fall, so this gallops down from the last answer, counting with vector instructions."""
    low, high, stride = at_most, at_most, 1
    while low > 0 and _count_from(gains, low) < k:
        low, high, stride = max(low - stride, 0), low - 1, 2 * stride
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if _count_from(gains, middle) >= k else (low, middle - 1)
    return low


@kernel
def _greedy(
    offsets: Ints,
    members: Nodes,
    set_offsets: Ints,
    sets: Nodes,
    gains: Nodes,
    k: int,
    bound: bool,
    goal: int,
) -> tuple[Ints, Ints, int, int]:
    """Returns the picks, the coverage after each, the bound, and the least gain that either relied on."""
    picked, covered = np.empty(k, np.int64), np.zeros(k + 1, np.int64)
    done = np.zeros(len(offsets) - 1, np.bool_)
    at_most = level = level_used = last_gain = 2**31 - 1
    n_picked = 0
    for step in range(k + 1):
        if bound:
            level = _kth_largest(gains, k, level)
            reach = covered[step] + k * level
            for i in range(len(gains)):
                reach += max(gains[i] - level, 0)
            if reach < at_most:
                at_most, level_used = reach, level
        if step == k or covered[step] >= goal:
            covered = covered[: step + 1]
            break
        # Gain and place in one number, so that a vectorised maximum finds both.
        key = 0
        for i in range(len(gains)):
            key = max(key, (int(np.int64(gains[i])) << 31) + _LAST_PLACE - i)
        largest, best = key >> 31, _LAST_PLACE - (key & _LAST_PLACE)
        last_gain = largest
        if largest == 0:
            covered[step + 1 :] = covered[step]
            break
        for i in range(set_offsets[best], set_offsets[best + 1]):
            s = u64(sets[u64(i)])
            if not done[s]:
                done[s] = True
                for j in range(u64(offsets[s]), u64(offsets[s + u64(1)])):
                    gains[u64(members[j])] -= 1
        gains[best] = 0
        picked[step], covered[step + 1] = best, covered[step] + largest
        n_picked += 1
    return picked[:n_picked], covered, at_most, min(last_gain, level_used)
