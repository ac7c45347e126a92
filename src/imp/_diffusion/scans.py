"""Single passes over a chunk of sets. The last node v of each set is stored as ~v."""

from typing import Any

import numpy as np

from .._base.arrays import Array, Ints, Nodes
from .._base.jit import inlined, kernel, u64


@inlined
def _node(entry: Any) -> Any:
    return u64(entry ^ (entry >> 31))


@kernel
def add_counts(chunk: Nodes, counts: Nodes) -> None:
    """Count the sets that each node is in."""
    for i in range(len(chunk)):
        counts[_node(chunk[i])] += 1


@kernel
def count_covered(chunk: Nodes, is_seed: Array) -> int:
    covered = hit = 0
    for i in range(len(chunk)):
        last = np.int64(chunk[i]) >> 63
        hit |= is_seed[_node(chunk[i])]
        covered += hit & last
        hit &= ~last
    return covered


@kernel
def add_first_hits(chunk: Nodes, rank: Nodes, first_hits: Ints) -> None:
    """Count each set under the least rank among its nodes. The last rank stands for no seed."""
    least = unranked = len(first_hits) - 1
    for i in range(len(chunk)):
        least = min(least, rank[_node(chunk[i])])
        if chunk[i] < 0:
            first_hits[u64(least)] += 1
            least = unranked


@kernel
def keep_candidates(chunk: Nodes, slot: Nodes, members: Nodes, ends: Nodes) -> int:
    """Write each set's nodes that have a slot, and the end of each set with any. Return their number."""
    position = start = n_sets = 0
    for i in range(len(chunk)):
        member = slot[_node(chunk[i])]
        members[u64(position)] = member
        position += member >= 0
        ends[u64(n_sets)] = position
        last = np.int64(chunk[i]) >> 63
        n_sets += last & (position > start)
        start += last & (position - start)
    return n_sets


@kernel
def count_and_keep_links(chunk: Nodes, counts: Nodes, shortlist: Array) -> Nodes:
    """Count the sets that each node is in. Return the shortlisted nodes of the sets with two or more."""
    # Separate loops, so that no store waits for a load that misses the cache.
    add_counts(chunk, counts)
    listed = np.empty(len(chunk), np.uint8)
    for i in range(len(chunk)):
        listed[i] = shortlist[_node(chunk[i])]
    nodes, sets = np.empty(len(chunk) + 1, np.int32), np.empty(len(chunk) + 1, np.int32)
    n_listed, number = u64(0), 0
    for i in range(len(chunk)):
        nodes[n_listed], sets[n_listed] = _node(chunk[i]), number
        n_listed += u64(listed[i])
        number += chunk[i] < 0
    sets[n_listed], n_kept, first = -1, u64(0), True
    for i in range(n_listed):
        last = sets[i] != sets[i + u64(1)]
        nodes[n_kept] = nodes[i] ^ -np.int32(last)
        n_kept += u64(not (first & last))
        first = last
    return nodes[:n_kept].copy()


@kernel
def sort_out(chunk: Nodes, flags: Array, hits_needed: int, longer_than: int, keep: bool) -> tuple[Nodes, int]:
    """Count the long sets that hold several flagged nodes. Return the other sets, or with `keep` those.

    The result is a view of an array as long as the chunk: copy it to store it.
    """
    # Where each set ends, and the flags up to there. No loop here branches on the end of a set.
    ends, flagged = np.empty(len(chunk) + 2, np.int32), np.empty(len(chunk) + 2, np.int32)
    ends[0] = flagged[0] = hits = 0
    n_sets = u64(0)
    for i in range(len(chunk)):
        hits += flags[_node(chunk[i])]
        ends[n_sets + u64(1)], flagged[n_sets + u64(1)] = i + 1, hits
        n_sets += u64(chunk[i] < 0)
    wanted, count = np.empty(n_sets, np.bool_), 0
    for s in range(len(wanted)):
        found = (flagged[s + 1] - flagged[s] >= hits_needed) & (ends[s + 1] - ends[s] > longer_than)
        wanted[s] = found == keep
        count += found
    kept, position, number = np.empty(len(chunk), np.int32), u64(0), u64(0)
    for i in range(len(chunk)):
        kept[position] = chunk[i]
        position += u64(wanted[number])
        number += u64(chunk[i] < 0)
    return kept[:position], count
