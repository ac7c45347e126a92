"""A coverage problem: samples cut down to the few nodes that could be worth a seed.

Most sets then lose all their nodes, and most of the rest keep one, which needs only a counter.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Ints, Nodes
from ..._base.memory import Budget
from ..._diffusion import scans
from ..tally import Tally
from . import kernels

PURPOSE = "Indexing the RR sets"
# In entries. A part is several times what is merged so far, since that is merged again with it.
_LEAST_PART, _GROWTH = 2**22, 8


class Cover(NamedTuple):
    """Sets of several kinds over candidates 0, 1, ... Kind 0 measures the spread, and kind g group g."""

    #: The node that each candidate stands for.
    nodes: Nodes
    #: By kind and candidate: the sets in which it is the only candidate, and all the sets that it is in.
    alone: Ints
    totals: Ints
    #: The distinct sets of two or more candidates, with the kind and the number of copies of each.
    offsets: Ints
    members: Nodes
    kinds: Nodes
    copies: Ints
    #: The same by candidate.
    set_offsets: Ints
    sets: Nodes


class Rows(NamedTuple):
    alone: Ints
    offsets: Ints
    members: Nodes
    kinds: Nodes


def restrict(
    chunks_by_kind: Sequence[Sequence[Nodes]], candidates: Nodes, n_nodes: int, entries: int, budget: Budget
) -> Rows:
    """The sets, cut down to the candidates, who have `entries` entries in them."""
    budget.check(8 * entries, PURPOSE)
    slot = np.full(n_nodes, -1, np.int32)
    slot[candidates] = np.arange(len(candidates))
    alone = np.zeros((len(chunks_by_kind), len(candidates)), np.int64)
    # Sized for the worst case: pages that are never written cost nothing.
    members, offsets = np.empty(entries, np.int32), np.empty(entries // 2 + 1, np.int64)
    offsets[0] = n_sets = 0
    longest = min(entries, max((len(chunk) for chunks in chunks_by_kind for chunk in chunks), default=0))
    found, ends = np.empty(longest + 1, np.int32), np.empty(longest + 1, np.int32)
    kind_ends = [0]
    for kind, chunks in enumerate(chunks_by_kind):
        for chunk in chunks:
            n_found = scans.keep_candidates(chunk, slot, found, ends)
            n_sets = kernels.append_sets(found, ends[:n_found], alone[kind], members, offsets, n_sets)
        kind_ends.append(n_sets)
    kinds = np.repeat(np.arange(len(alone), dtype=np.int32), np.diff(kind_ends))
    return Rows(alone, offsets[: n_sets + 1], members[: offsets[n_sets]], kinds)


def cover_of(tallies: Sequence[Tally], candidates: Nodes, budget: Budget) -> Cover:
    """One kind for each tally. Merging equal sets pays where the problem is solved many times."""
    totals = np.array([tally.counts[candidates] for tally in tallies], np.int64)
    chunks = [(kind, chunk) for kind, tally in enumerate(tallies) for chunk in tally.chunks]
    sets: kernels.Sets = (
        np.zeros(1, np.int64),
        np.empty(0, np.int32),
        np.empty(0, np.int32),
        np.empty(0, np.int64),
    )
    # Where most sets are equal, merging them part by part keeps the work in the processor's cache.
    while chunks:
        part: list[list[Nodes]] = [[] for _ in tallies]
        entries = 0
        while chunks and entries < max(_LEAST_PART, _GROWTH * len(sets[1])):
            kind, chunk = chunks.pop(0)
            part[kind].append(chunk)
            entries += len(chunk)
        rows = restrict(part, candidates, len(tallies[0].counts), min(int(totals.sum()), entries), budget)
        budget.check(12 * (len(rows.members) + len(sets[1])) + 64 * (len(rows.kinds) + len(sets[2])), PURPOSE)
        sets = _joined(sets, (*rows[1:], np.ones(len(rows.kinds), np.int64)))
        sets = kernels.merge_equal(*sets, len(candidates))
    return _indexed(candidates, totals, sets)


def narrowed(cover: Cover, kept: Nodes) -> Cover:
    """The same problem over only these of its candidates."""
    slot = np.full(len(cover.nodes), -1, np.int32)
    slot[kept] = np.arange(len(kept))
    sets = cover.offsets, cover.members, cover.kinds, cover.copies
    offsets, members = np.empty_like(cover.offsets), np.empty_like(cover.members)
    kinds, copies = np.empty_like(cover.kinds), np.empty_like(cover.copies)
    offsets[0] = 0
    n_sets = kernels.keep_members(sets, slot, (offsets, members, kinds, copies))
    rest = offsets[: n_sets + 1], members[: offsets[n_sets]], kinds[:n_sets], copies[:n_sets]
    totals = np.ascontiguousarray(cover.totals[:, kept])
    return _indexed(cover.nodes[kept], totals, kernels.merge_equal(*rest, len(kept)))


def _joined(first: kernels.Sets, second: kernels.Sets) -> kernels.Sets:
    if not len(first[1]):
        return second
    return (
        np.concatenate([first[0], first[0][-1] + second[0][1:]]),
        np.concatenate([first[1], second[1]]),
        np.concatenate([first[2], second[2]]),
        np.concatenate([first[3], second[3]]),
    )


def _indexed(nodes: Nodes, totals: Ints, sets: kernels.Sets) -> Cover:
    alone = totals - kernels.totals(*sets, np.zeros_like(totals))
    return Cover(nodes, alone, totals, *sets, *kernels.invert(sets[0], sets[1], len(nodes)))


def with_rows(cover: Cover, rows: Rows, kinds: Nodes, copies: Ints) -> Cover:
    """The cover with more sets after its own. The rows' kind i counts `copies[i]` times as `kinds[i]`."""
    alone = cover.alone.copy()
    np.add.at(alone, kinds, rows.alone * copies[:, None])
    own = cover.offsets, cover.members, cover.kinds, cover.copies
    sets = _joined(own, (rows.offsets, rows.members, kinds[rows.kinds], copies[rows.kinds]))
    inverted = kernels.invert(sets[0], sets[1], len(cover.nodes))
    return Cover(cover.nodes, alone, kernels.totals(*sets, alone), *sets, *inverted)
