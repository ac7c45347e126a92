"""The kernel that draws reverse-reachable (RR) sets.

A block of 64 sets grows at once, each in its own lane: a bit of `seen[node]`. The work moves through short
loops without data-dependent branches, so the processor overlaps many cache misses and rarely mispredicts.
A queue entry is (node, lane). A dart is its thrower's record, and once aimed it is (arc, lane).

In the output, sets follow one another root first, and each set's last node v is written as ~v.
"""

from typing import Any

import numpy as np

from .._arrays import Array, Nodes
from .._jit import count_below, inlined, kernel, mul_high, prefetch, u64
from .plan import DEGREE, LANE_BITS, ODDS, ROW_BITS, ROW_WIDTH, THINNED, UNIFORM, VOLLEYS, Plan
from .rng import coin, draw, scramble

LANES = 64
#: Darts are thrown in batches of about this many, to stay in the first-level cache.
DART_BATCH = 1024

_LANE = np.uint64(LANES - 1)
_LANE_SHIFT = np.uint64(LANE_BITS)
_ARC_SHIFT = np.uint64(LANE_BITS + ROW_BITS)
_ROW = np.uint64(2**ROW_BITS - 1)
_ONE = np.uint64(1)
_USUAL_DARTS = 4


@kernel
def draw_sets(
    plan: Plan,
    pool: Nodes,
    pool_odds: int,
    in_turn: int,
    key: int,
    first_block: int,
    start: int,
    stop: int,
    seen: Array,
    queue: Array,
    darts: Array,
    out: Nodes,
) -> tuple[int, int, bool]:
    """Draw sets `start` to `stop` of a draw, as far as `out` holds whole blocks of them.

    Sets below `in_turn` take their roots in turn from `pool` (all nodes if it is empty). The others take one
    from it at random with `pool_odds`, else any node. Returns the next set, the entries written, and whether
    it stopped because `queue` is too short.
    """
    sizes = np.empty(LANES, np.uint64)
    written = 0
    while start < stop:
        lanes = min(LANES, stop - start)
        state = scramble(key, first_block + start // LANES)
        state = _plant(plan, pool, pool_odds, in_turn, start, lanes, state, seen, queue)
        sizes[:] = 1
        head, tail, overflow = u64(0), u64(lanes), False
        while head < tail and not overflow:
            state, head, n_darts = _throw(plan, state, queue, head, tail, darts)
            state, n_darts = _aim(plan, state, darts, n_darts)
            overflow = tail + n_darts > u64(len(queue))
            if not overflow:
                tail = _land(plan, darts, n_darts, seen, queue, tail, sizes)
        if overflow or written + np.int64(tail) > len(out):
            for i in range(tail):
                seen[queue[i] >> _LANE_SHIFT] = 0
            return start, written, overflow
        _harvest(queue, tail, lanes, sizes, seen, out, written)
        written += int(np.int64(tail))
        start += lanes
    return start, written, False


@inlined
def _row(record: Any) -> Any:
    return (record >> _LANE_SHIFT & _ROW) * u64(ROW_WIDTH)


@inlined
def _plant(
    plan: Plan,
    pool: Nodes,
    pool_odds: int,
    in_turn: int,
    start: int,
    lanes: int,
    state: Any,
    seen: Array,
    queue: Array,
) -> Any:
    choices = u64(len(pool) if len(pool) else len(seen))
    turn = u64(start) % choices
    for lane in range(lanes):
        if start + lane < in_turn:
            root = u64(pool[turn]) if len(pool) else turn
            turn = turn + _ONE if turn + _ONE < choices else u64(0)
        else:
            state, bits = draw(state)
            root = mul_high(bits, u64(len(seen)))
            if len(pool):
                state, bits = draw(state)
                if coin(bits) <= pool_odds:
                    state, bits = draw(state)
                    root = u64(pool[mul_high(bits, choices)])
        prefetch(plan.records, root)
        seen[root] |= _ONE << u64(lane)
        queue[lane] = root << _LANE_SHIFT | u64(lane)
    return state


@inlined
def _throw(plan: Plan, state: Any, queue: Array, head: Any, tail: Any, darts: Array) -> tuple[Any, Any, Any]:
    """Let queued nodes throw their darts."""
    records, table = plan.records, plan.table
    n_darts = u64(0)
    while head < tail and n_darts < u64(DART_BATCH):
        dart = records[queue[head] >> _LANE_SHIFT] | queue[head] & _LANE
        head += _ONE
        row = _row(dart)
        state, bits = draw(state)
        count = count_below(table, row + u64(ODDS), coin(bits))
        # Writing a fixed number and keeping `count` of them is cheaper than a loop of random length.
        for i in range(_USUAL_DARTS):
            darts[n_darts + u64(i)] = dart
        volleys = table[row + u64(VOLLEYS)]
        if count <= u64(_USUAL_DARTS) and volleys == 1:
            n_darts += count
        elif volleys == 0:
            for i in range(table[row + u64(DEGREE)]):
                darts[n_darts] = ((dart >> _ARC_SHIFT) + u64(i)) << _ARC_SHIFT | dart & _LANE
                state, bits = draw(state)
                n_darts += u64(table[row + u64(ODDS)] < coin(bits))
        else:
            for _ in range(volleys):
                place = row + u64(ODDS)
                while table[place] < coin(bits):
                    darts[n_darts] = dart
                    n_darts += _ONE
                    place += _ONE
                state, bits = draw(state)
    return state, head, n_darts


@inlined
def _aim(plan: Plan, state: Any, darts: Array, n_darts: Any) -> tuple[Any, Any]:
    """Give each dart its arc, and drop those that miss."""
    table, arc_odds = plan.table, plan.arc_odds
    kept = u64(0)
    for i in range(n_darts):
        dart = darts[i]
        first, degree = dart >> _ARC_SHIFT, u64(table[_row(dart) + u64(DEGREE)])
        state, bits = draw(state)
        arc, hit = first + mul_high(bits, degree), True
        if plan.aim == THINNED:
            state, bits = draw(state)
            hit = coin(bits) <= arc_odds[arc]
        elif plan.aim != UNIFORM:
            arc = first + u64(np.searchsorted(arc_odds[first : first + degree], coin(bits)))
            hit = arc < first + degree
        prefetch(plan.sources, arc)
        darts[kept] = arc << _LANE_SHIFT | dart & _LANE
        kept += u64(hit)
    return state, kept


@inlined
def _land(plan: Plan, darts: Array, n_darts: Any, seen: Array, queue: Array, tail: Any, sizes: Array) -> Any:
    """Follow each dart's arc, and queue its source unless the lane has seen it."""
    for i in range(n_darts):
        node = u64(plan.sources[darts[i] >> _LANE_SHIFT])
        prefetch(seen, node)
        prefetch(plan.records, node)
        darts[i] = node << _LANE_SHIFT | darts[i] & _LANE
    for i in range(n_darts):
        entry = darts[i]
        node, lane = entry >> _LANE_SHIFT, entry & _LANE
        new = ~seen[node] >> lane & _ONE
        seen[node] |= _ONE << lane
        queue[tail] = entry
        tail += new
        sizes[lane] += new
    return tail


@inlined
def _harvest(
    queue: Array, tail: Any, lanes: int, sizes: Array, seen: Array, out: Nodes, written: int
) -> None:
    """Sort the queue by lane into `out`, and leave `seen` clear."""
    cursors, position = sizes, u64(written)
    for lane in range(lanes):
        cursors[lane], position = position, position + sizes[lane]
    for i in range(tail):
        node, lane = queue[i] >> _LANE_SHIFT, queue[i] & _LANE
        seen[node] = 0
        out[cursors[lane]] = node
        cursors[lane] += _ONE
    for lane in range(lanes):
        out[cursors[lane] - _ONE] = ~out[cursors[lane] - _ONE]
