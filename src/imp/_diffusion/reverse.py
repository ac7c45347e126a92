"""The kernel that draws reverse-reachable (RR) sets.

A block of up to 1,024 sets grows at once, each in its own lane. The work moves through short loops that
hardly branch on the data, so the processor overlaps many cache misses and rarely mispredicts. A queue entry
is (node, lane). A dart is its thrower's record, and once aimed it is (arc, lane). `seen` is a small hash
table of (block, node, lane), in which the entries of earlier blocks count as empty.

In the output, sets follow one another root first, and each set's last node v is written as ~v.
"""

from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array, Ints, Nodes
from .._base.jit import count_below, inlined, kernel, mul_high, prefetch, u64
from .plan import DEGREE, LANE_BITS, ODDS, ROW_BITS, ROW_WIDTH, THINNED, UNIFORM, VOLLEYS, Plan
from .rng import coin, draw, scramble

MOST_LANES = 2**LANE_BITS
#: Darts are thrown in batches of about this many, to stay in the first-level cache.
DART_BATCH = 512

_LANE = np.uint64(MOST_LANES - 1)
_LANE_SHIFT = np.uint64(LANE_BITS)
_ARC_SHIFT = np.uint64(LANE_BITS + ROW_BITS)
_ROW = np.uint64(2**ROW_BITS - 1)
_NEXT_BLOCK = np.uint64(2 ** (LANE_BITS + 31))
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_ONE = np.uint64(1)
_USUAL_DARTS = 4


class Request(NamedTuple):
    """Sets below `in_turn` take their roots in turn from `pool`, or from all nodes if it is empty.

    The others take one from it at random with `pool_odds`, and else any node.
    """

    pool: Nodes
    pool_odds: int
    in_turn: int
    key: int
    #: The sets that the stream has given before, and the sets in a block.
    offset: int
    lanes: int
    #: Empty, or a flag for each node. A set stops growing soon after it takes in a flagged node.
    stoppers: Array
    #: Empty, or the sets up to the end of each turn. A turn takes its roots from the start of `pool`,
    #: and each is made to throw a dart.
    busy_ends: Ints
    #: Whether a stopped set throws no darts, or has them taken back. Recorded seeds rest on the latter.
    stop_early: bool


class Scratch(NamedTuple):
    queue: Array
    darts: Array
    #: Its length is a power of two, and `block[0]` is the number of its present block.
    seen: Array
    block: Array


@kernel
def draw_sets(
    plan: Plan, request: Request, start: int, stop: int, scratch: Scratch, out: Nodes
) -> tuple[int, int, int, bool]:
    """Draw sets `start` to `stop` of a request, as far as `out` holds whole blocks of them.

    Returns the next set, the entries written, the darts thrown for them, and whether it stopped because the
    queue is too short.
    """
    queue, darts, seen, block = scratch
    sizes = np.empty(request.lanes, np.uint64)
    stopped, late = np.zeros(request.lanes, np.uint8), np.zeros(request.lanes, np.uint8)
    written = thrown = 0
    while start < stop:
        block[0] += _NEXT_BLOCK
        if block[0] == 0:
            seen[:], block[0] = 0, _NEXT_BLOCK
        lanes = min(request.lanes, stop - start)
        state = _plant(plan, request, start, lanes, scramble(request.key, request.offset + start), queue)
        sizes[:], stopped[:], late[:] = 1, 0, 0
        head, tail, block_darts = u64(0), u64(lanes), u64(0)
        checked, forced = head, tail if len(request.busy_ends) else head
        if request.stop_early:
            _note_stopped(request.stoppers, queue, head, tail, stopped)
        while head < tail:
            state, head, n_darts = _throw(
                plan.records, plan.table, state, queue, head, tail, forced, stopped, darts
            )
            block_darts += n_darts
            if len(request.stoppers) and not request.stop_early:
                _note_stopped(request.stoppers, queue, checked, tail, late)
                checked, n_darts = tail, _take_back(late, darts, n_darts)
            if plan.aim == UNIFORM:
                state = _aim_evenly(plan.table, plan.sources, state, darts, n_darts)
            else:
                state, n_darts = _aim_by_odds(plan, state, darts, n_darts)
            if tail + n_darts > u64(len(queue)):
                return start, written, thrown, True
            _follow(plan, darts, n_darts)
            if request.stop_early:
                _note_stopped(request.stoppers, darts, u64(0), n_darts, stopped)
                n_darts = _spare(request.stoppers, stopped, darts, n_darts)
            tail = _admit(darts, n_darts, seen, block[0], queue, tail, sizes)
        if written + np.int64(tail) > len(out):
            break
        _harvest(queue, tail, lanes, sizes, out, written)
        written += int(np.int64(tail))
        thrown += int(np.int64(block_darts))
        start += lanes
    return start, written, thrown, False


@inlined
def _row(record: Any) -> Any:
    return (record >> _LANE_SHIFT & _ROW) * u64(ROW_WIDTH)


@inlined
def _plant(plan: Plan, request: Request, start: int, lanes: int, state: Any, entries: Array) -> Any:
    """Choose the roots."""
    pool, n = request.pool, u64(len(plan.records))
    choices = u64(len(pool)) if len(pool) else n
    turn, ends, level = u64(start) % choices, request.busy_ends, 0
    if len(ends):
        level = int(np.searchsorted(ends, start + 1))
        turn = u64(start - (ends[level - 1] if level else 0))
    for lane in range(lanes):
        if len(ends):
            if start + lane == ends[level]:
                level, turn = level + 1, u64(0)
            root = u64(pool[turn])
            turn += _ONE
        elif start + lane < request.in_turn:
            root = u64(pool[turn]) if len(pool) else turn
            turn = turn + _ONE if turn + _ONE < choices else u64(0)
        else:
            state, bits = draw(state)
            root = mul_high(bits, n)
            if len(pool):
                state, bits = draw(state)
                if coin(bits) <= request.pool_odds:
                    state, bits = draw(state)
                    root = u64(pool[mul_high(bits, choices)])
        prefetch(plan.records, root)
        entries[lane] = root << _LANE_SHIFT | u64(lane)
    return state


@inlined
def _throw(
    records: Array,
    table: Array,
    state: Any,
    queue: Array,
    head: Any,
    tail: Any,
    forced: Any,
    stopped: Array,
    darts: Array,
) -> tuple[Any, Any, Any]:
    """Let queued nodes throw their darts. The first `forced` in the queue throw at least one."""
    n_darts = u64(0)
    while head < tail and n_darts < u64(DART_BATCH):
        dart = records[queue[head] >> _LANE_SHIFT] | queue[head] & _LANE
        head += _ONE
        if stopped[dart & _LANE]:
            continue
        row = _row(dart)
        state, bits = draw(state)
        if head <= forced and table[row + u64(VOLLEYS)] == 1:
            none = u64(table[row + u64(ODDS)])
            bits = none + mul_high(bits, u64(2**32) - none)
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
def _note_stopped(stoppers: Array, queue: Array, first: Any, tail: Any, stopped: Array) -> None:
    """Flag the lanes that have queued a stopper since `first`."""
    for i in range(first, tail):
        stopped[queue[i] & _LANE] |= stoppers[queue[i] >> _LANE_SHIFT]


@inlined
def _take_back(stopped: Array, darts: Array, n_darts: Any) -> Any:
    kept = u64(0)
    for i in range(n_darts):
        darts[kept] = darts[i]
        kept += u64(stopped[darts[i] & _LANE] == 0)
    return kept


@inlined
def _spare(stoppers: Array, stopped: Array, entries: Array, count: Any) -> Any:
    """A lane that has stopped takes in only the stoppers."""
    kept = u64(0)
    for i in range(count):
        entry = entries[i]
        entries[kept] = entry
        kept += u64(stopped[entry & _LANE] == stoppers[entry >> _LANE_SHIFT])
    return kept


@inlined
def _aim_evenly(table: Array, sources: Nodes, state: Any, darts: Array, n_darts: Any) -> Any:
    """Give each dart one of its thrower's arcs."""
    for i in range(n_darts):
        dart = darts[i]
        state, bits = draw(state)
        arc = (dart >> _ARC_SHIFT) + mul_high(bits, u64(table[_row(dart) + u64(DEGREE)]))
        prefetch(sources, arc)
        darts[i] = arc << _LANE_SHIFT | dart & _LANE
    return state


@inlined
def _aim_by_odds(plan: Plan, state: Any, darts: Array, n_darts: Any) -> tuple[Any, Any]:
    """The same where arcs differ. Darts that miss are dropped."""
    table, arc_odds = plan.table, plan.arc_odds
    kept, rehearsal = u64(0), state
    # The same numbers once before, only to fetch the odds.
    for i in range(n_darts if plan.aim == THINNED else u64(0)):
        rehearsal, bits = draw(rehearsal)
        rehearsal, _ = draw(rehearsal)
        prefetch(
            arc_odds, (darts[i] >> _ARC_SHIFT) + mul_high(bits, u64(table[_row(darts[i]) + u64(DEGREE)]))
        )
    for i in range(n_darts):
        dart = darts[i]
        first, degree = dart >> _ARC_SHIFT, u64(table[_row(dart) + u64(DEGREE)])
        state, bits = draw(state)
        if plan.aim == THINNED:
            arc = first + mul_high(bits, degree)
            state, bits = draw(state)
            hit = coin(bits) <= arc_odds[arc]
        else:
            arc = first + u64(np.searchsorted(arc_odds[first : first + degree], coin(bits)))
            hit = arc < first + degree
        prefetch(plan.sources, arc)
        darts[kept] = arc << _LANE_SHIFT | dart & _LANE
        kept += u64(hit)
    return state, kept


@inlined
def _follow(plan: Plan, darts: Array, n_darts: Any) -> None:
    """Turn each dart into a queue entry for its arc's source."""
    sources, records = plan.sources, plan.records
    for i in range(n_darts):
        node = u64(sources[darts[i] >> _LANE_SHIFT])
        prefetch(records, node)
        darts[i] = node << _LANE_SHIFT | darts[i] & _LANE


@inlined
def _admit(entries: Array, count: Any, seen: Array, block: Any, queue: Array, tail: Any, sizes: Array) -> Any:
    """Queue the entries that this block has not seen. A lane's root is not in `seen`, but at queue[lane]."""
    size = u64(len(seen))
    for i in range(count):
        entry = entries[i]
        key, slot = entry | block, mul_high(entry * _GOLDEN, size)
        from_root = queue[entry & _LANE] ^ entry
        # True for another key of this block, in one comparison.
        while (seen[slot] ^ key) - _ONE < _NEXT_BLOCK - _ONE:
            slot = (slot + _ONE) & (size - _ONE)
        # As one comparison, since two would be compiled into a branch.
        new = u64(min(seen[slot] ^ key, from_root) != 0)
        seen[slot] = key
        queue[tail] = entry
        tail += new
        sizes[entry & _LANE] += new
    return tail


@inlined
def _harvest(queue: Array, tail: Any, lanes: int, sizes: Array, out: Nodes, written: int) -> None:
    """Sort the queue by lane into `out`."""
    cursors, position = sizes, u64(written)
    for lane in range(lanes):
        cursors[lane], position = position, position + sizes[lane]
    for i in range(tail):
        lane = queue[i] & _LANE
        out[cursors[lane]] = queue[i] >> _LANE_SHIFT
        cursors[lane] += _ONE
    for lane in range(lanes):
        out[cursors[lane] - _ONE] = ~out[cursors[lane] - _ONE]
