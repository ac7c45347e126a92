"""Turns a request for RR sets into kernel calls: roots, scratch space, threads and chunks."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from queue import Empty, SimpleQueue

import numpy as np

from .._base import progress as _progress
from .._base.arrays import Array, Ints, Nodes, frozen
from .._base.errors import InputError
from .._base.memory import Budget
from .._graph.graph import Graph
from .model import Model
from .plan import Plan
from .reverse import DART_BATCH, MOST_LANES, Request, Scratch, draw_sets
from .rng import stream_key, to_odds
from .threads import ordered_map

_NO_NODES = frozen(np.empty(0, np.int32))
#: Enough to know a mean size within a factor of two, which is all that planning needs.
PROBE_SETS = 512
# A block's queue and table of seen nodes then stay in the processor's cache.
_BLOCK_ENTRIES = 2**11
_FIRST_QUEUE = 2**13
# Measured: so many darts that add no node take as long as one that does.
_DARTS_PER_ENTRY = 2


def node_numbers(nodes: Iterable[int] | Array, n_nodes: int, role: str) -> Nodes:
    """Kernels do not check their indices, so whatever comes from outside passes through here."""
    array = np.asarray(nodes if isinstance(nodes, np.ndarray) else list(nodes))
    if array.size and (array.ndim != 1 or array.dtype.kind not in "iu"):
        raise InputError(f"{role} must be a flat list of node numbers. Graph.nodes_of translates labels.")
    if len(unknown := array[(array < 0) | (array >= n_nodes)]):
        raise InputError(
            f"{role} hold the unknown node {unknown[0]}. Node numbers run from 0 to {n_nodes - 1}."
        )
    return array.astype(np.int32).ravel()


@dataclass(frozen=True, eq=False)
class Roots:
    """Where sets start."""

    #: A sample's share of covered sets, times this, estimates the spread.
    population: float
    #: Empty for all nodes.
    pool: Nodes
    #: The chance that a random root comes from the pool, and not from all nodes.
    pool_chance: float = 1.0
    #: Give every root the same number of sets, and draw only the remainder at random.
    in_turn: bool = False

    @classmethod
    def among(cls, nodes: Sequence[int] | Array | None, n_nodes: int, in_turn: bool = False) -> "Roots":
        if nodes is None:
            return cls(n_nodes, _NO_NODES, in_turn=in_turn)
        pool = frozen(np.unique(node_numbers(nodes, n_nodes, "The roots")))
        if not len(pool):
            raise InputError("The list of roots is empty. Give at least one node, or None for all.")
        return cls(len(pool), pool, in_turn=in_turn)


@dataclass(frozen=True)
class Draw:
    """`count` sets of a stream that has given `offset` before."""

    roots: Roots
    key: int
    offset: int
    count: int
    #: Nodes at which a set may be cut short, as flags. That spares most of a huge set.
    stoppers: Array | None = None
    #: Only sets whose root throws a dart: see `Request.busy_ends`.
    busy_ends: Ints | None = None
    stop_early: bool = False


class Sampler:
    """Everything random about one instance: its model, its seed, and the threads and memory to draw with."""

    def __init__(self, graph: Graph, model: Model, seed: int, threads: int, budget: Budget) -> None:
        self.graph, self.model, self.budget = graph, model, budget
        # One set of every node may sit in each thread's scratch space. Fewer threads change no result.
        self.threads = max(1, min(threads, budget.limit // (64 * graph.n_nodes)))
        #: All that was drawn, in units of one node of one RR set: some 25 ns. Threads do not change it.
        self.work = 0
        self._seed = seed
        self._idle: SimpleQueue[Scratch] = SimpleQueue()

    def key(self, stream: str) -> int:
        # The prefix keeps every algorithm away from the judge's random numbers.
        return stream_key(self._seed, f"solve/{stream}")

    @property
    def plan(self) -> Plan:
        return self.model.derived(self.graph, self.model.reverse_plan)

    def mean_size(self, draw: Draw) -> float:
        """A rough mean size of such sets, from a few of them. It plans the work and enters no estimate."""
        roots, count = replace(draw.roots, in_turn=False), min(PROBE_SETS, draw.count)
        ends = None
        if draw.busy_ends is not None:
            places = np.arange(count) * draw.count // count
            starts = np.concatenate([[0], draw.busy_ends])
            roots = replace(
                roots, pool=frozen(roots.pool[places - starts[starts.searchsorted(places, "right") - 1]])
            )
            ends = np.array([count])
        probe = replace(draw, roots=roots, key=draw.key ^ 1, offset=0, count=count, busy_ends=ends)
        return sum(map(len, self.chunks(probe, _BLOCK_ENTRIES / 8, 2**17))) / count

    def chunks(self, draw: Draw, mean_size: float, entries: int) -> Iterator[Nodes]:
        """The sets of a draw, in order, in arrays of about `entries` entries.

        The sets depend on `mean_size`, which sizes the blocks, and not on `entries` or the threads.
        """
        roots, plan = draw.roots, self.plan
        lanes = max(1, min(MOST_LANES, int(_BLOCK_ENTRIES / mean_size)))
        in_turn = draw.count - draw.count % int(roots.population) if roots.in_turn else 0
        pool_odds = int(to_odds(np.array([roots.pool_chance]))[0])
        stoppers = np.empty(0, np.uint8) if draw.stoppers is None else draw.stoppers
        ends = np.empty(0, np.int64) if draw.busy_ends is None else draw.busy_ends
        request = Request(
            roots.pool, pool_odds, in_turn, draw.key, draw.offset, lanes, stoppers, ends, draw.stop_early
        )
        blocks = max(1, int(entries / mean_size / lanes))
        if self.threads > 1:
            blocks = min(blocks, max(16, draw.count // (8 * lanes * self.threads)))
        starts = range(0, draw.count, lanes * blocks)

        def work(start: int) -> tuple[list[Nodes], int]:
            return self._draw_range(plan, request, start, min(start + starts.step, draw.count), mean_size)

        results = ordered_map(work, starts, min(self.threads, max(len(starts), 1)))
        n_entries = n_darts = counted = 0
        for start, (chunks, thrown) in zip(starts, results, strict=True):
            n_entries, n_darts = n_entries + sum(map(len, chunks)), n_darts + thrown
            # From the totals, which do not depend on how the threads divide the sets.
            total = n_entries + max(n_darts - n_entries, 0) // _DARTS_PER_ENTRY
            self.work, counted = self.work + total - counted, total
            _progress.report(f"sampling: {start:,} of {draw.count:,} sets")
            yield from chunks

    def _draw_range(
        self, plan: Plan, request: Request, start: int, stop: int, mean_size: float
    ) -> tuple[list[Nodes], int]:
        try:
            scratch = self._idle.get_nowait()
        except Empty:
            scratch = _scratch(plan, _FIRST_QUEUE)
        chunks, darts = [], 0
        while start < stop:
            out = np.empty(int(1.25 * mean_size * (stop - start)) + len(scratch.queue), np.int32)
            start, written, thrown, overflow = draw_sets(plan, request, start, stop, scratch, out)
            darts += thrown
            if overflow:
                # Not against what is free just now, which depends on the other threads.
                if (size := 2 * (scratch.queue.nbytes + scratch.seen.nbytes)) > self.budget.limit:
                    raise self.budget.refusal(size, "Drawing the largest RR sets")
                scratch = _scratch(plan, 2 * len(scratch.queue))
            if written:
                out.resize(written, refcheck=False)
                chunks.append(out)
        self._idle.put(scratch)
        return chunks, darts


def _scratch(plan: Plan, queue: int) -> Scratch:
    darts = np.empty(DART_BATCH + plan.most_darts, np.uint64)
    return Scratch(np.empty(queue, np.uint64), darts, np.zeros(4 * queue, np.uint64), np.zeros(1, np.uint64))
