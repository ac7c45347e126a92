"""Turns a request for RR sets into kernel calls: roots, scratch space, threads and chunks."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from queue import Empty, SimpleQueue

import numpy as np

from .. import _progress
from .._arrays import Array, Nodes, frozen
from .._errors import InputError
from .._graph.graph import Graph
from .._memory import Budget
from .plan import Plan, reverse_plan
from .reverse import DART_BATCH, LANES, draw_sets
from .rng import to_odds
from .threads import ordered_map

_NO_NODES = frozen(np.empty(0, np.int32))
_FIRST_QUEUE = 2**14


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
    """`count` sets of one stream, from block `first_block` on."""

    roots: Roots
    key: int
    first_block: int
    count: int


class _Scratch:
    def __init__(self, plan: Plan) -> None:
        self.seen = np.zeros(len(plan.records), np.uint64)
        self.queue = np.empty(_FIRST_QUEUE, np.uint64)
        self.darts = np.empty(DART_BATCH + plan.most_darts + LANES, np.uint64)


class Sampler:
    def __init__(self, graph: Graph, model: str, threads: int, budget: Budget) -> None:
        self.graph = graph
        self.budget = budget
        self._model = model
        # Each thread marks nodes in 8 bytes of its own. Fewer threads change no result.
        self.threads = max(1, min(threads, budget.limit // (32 * graph.n_nodes)))
        self._idle: SimpleQueue[_Scratch] = SimpleQueue()

    @cached_property
    def _plan(self) -> Plan:
        return reverse_plan(self.graph, self._model)

    def mean_size(self, roots: Roots, key: int) -> float:
        """A rough mean size of such sets, from a few blocks. It plans memory and never enters an estimate."""
        probe = Draw(Roots(roots.population, roots.pool, roots.pool_chance), key ^ 1, 0, 4 * LANES)
        return sum(map(len, self.chunks(probe, 16.0, 2**16))) / probe.count

    def chunks(self, draw: Draw, mean_size: float, entries: int) -> Iterator[Nodes]:
        """The sets of a draw, in order, in arrays of about `entries` entries."""
        step = LANES * max(1, int(entries / mean_size / LANES))
        if self.threads > 1:
            step = min(step, LANES * max(64, draw.count // (LANES * 8 * self.threads)))
        starts = range(0, draw.count, step)
        plan = self._plan

        def work(start: int) -> list[Nodes]:
            return self._draw_range(plan, draw, start, min(start + step, draw.count), mean_size)

        results = ordered_map(work, starts, min(self.threads, max(len(starts), 1)))
        for start, chunks in zip(starts, results, strict=True):
            _progress.report(f"sampling: {start:,} of {draw.count:,} sets")
            yield from chunks

    def _draw_range(self, plan: Plan, draw: Draw, start: int, stop: int, mean_size: float) -> list[Nodes]:
        try:
            scratch = self._idle.get_nowait()
        except Empty:
            scratch = _Scratch(plan)
        roots = draw.roots
        in_turn = draw.count - draw.count % int(roots.population) if roots.in_turn else 0
        pool_odds = int(to_odds(np.array([roots.pool_chance]))[0])
        chunks = []
        while start < stop:
            out = np.empty(int(1.25 * mean_size * (stop - start)) + len(scratch.queue), np.int32)
            start, written, overflow = draw_sets(
                plan, roots.pool, pool_odds, in_turn, draw.key, draw.first_block, start, stop,
                scratch.seen, scratch.queue, scratch.darts, out,
            )  # fmt: skip
            if overflow:
                self.budget.check(3 * scratch.queue.nbytes, f"Drawing just {LANES} RR sets")
                scratch.queue = np.empty(2 * len(scratch.queue), np.uint64)
            if written:
                out.resize(written, refcheck=False)
                chunks.append(out)
        self._idle.put(scratch)
        return chunks
