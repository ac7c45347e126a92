"""A growing collection of independent RR sets, and counts on sets that are not kept."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._base.arrays import Array, Ints, Nodes
from .._base.errors import BudgetError
from . import scans
from .sampler import PROBE_SETS, Draw, Roots, Sampler, node_numbers

#: Sets are numbered in 32 bits. Their entries are not, and may pass 2³¹.
MAX_SETS = 2**31 - 1
# In entries. Streamed chunks stay in the processor's cache.
_STORED_CHUNK = 2**19
_STREAMED_CHUNK = 2**16
#: Measured: on sets of fewer nodes, looking for stoppers costs more than it saves.
WORTH_STOPPING = 6


class RRSets:
    """The sets of one stream. A seed set meets one with a chance proportional to its spread."""

    def __init__(self, sampler: Sampler, stream: str, roots: Roots) -> None:
        self.sampler, self.roots, self.n_nodes = sampler, roots, sampler.graph.n_nodes
        #: Whole sets one after another, with each set's last node v written as ~v.
        self.chunks: list[Nodes] = []
        self.n_entries = 0
        #: Every root has at least this many sets, not by chance.
        self.turns = 0
        #: Greedy's note of how small, as a share of the sets, its gains got. It only saves time.
        self.gain_floor: float | None = None
        #: So many sets tell their mean size. Fewer do where a set may be huge, and a rough size is enough.
        self.probe_sets = PROBE_SETS
        self._key = sampler.key(stream)
        self._n_sets = self._drawn = self._counted_chunks = 0
        self._counts: Nodes | None = None
        self._probed_size: float | None = None

    @classmethod
    def even(cls, sampler: Sampler, stream: str, roots: Nodes | None = None) -> "RRSets":
        """With the same number of sets for every root. Roots drawn at random would only add noise."""
        return cls(sampler, stream, Roots.among(roots, sampler.graph.n_nodes, in_turn=True))

    def __len__(self) -> int:
        return self._n_sets

    @property
    def scale(self) -> float:
        """The spread that one covered set stands for."""
        return self.roots.population / max(self._n_sets, 1)

    def grow(self, n_sets: float) -> None:
        """Draw until there are `n_sets` sets. Past the memory budget, raise BudgetError and add none.

        Another try then draws the same sets, so running out of memory never buys a second sample.
        """
        count = int(np.ceil(n_sets)) - self._n_sets
        if count <= 0:
            return
        purpose, budget = f"{self._n_sets + count:,} RR sets", self.sampler.budget
        budget.check(4 * count * self.mean_size(), purpose)
        if n_sets > MAX_SETS:
            raise BudgetError(f"{purpose} are past the limit of {MAX_SETS:,}. Ask for less precision.")
        chunks, draw = [], Draw(self.roots, self._key, self._drawn, count)
        for chunk in self.sampler.chunks(draw, self.mean_size(), _STORED_CHUNK):
            budget.hold(chunk, chunk.nbytes, purpose)
            chunks.append(chunk)
        self.chunks += chunks
        self._n_sets, self._drawn = self._n_sets + count, self._drawn + count
        self.turns += count // int(self.roots.population) if self.roots.in_turn else 0
        self.n_entries += sum(map(len, chunks))

    def discard(self, flags: Array) -> int:
        """Drop the sets that hold a flagged node, and return their number. What is left is no sample."""
        parts = [scans.sort_out(chunk, flags, 1, 0, False) for chunk in self.chunks]
        self.chunks, dropped = [chunk for chunk, _ in parts], sum(count for _, count in parts)
        self._n_sets, self._counts, self._counted_chunks = self._n_sets - dropped, None, 0
        return dropped

    def covered(self, seeds: Sequence[int] | Array) -> int:
        is_seed = self.flags(seeds)
        return sum(scans.count_covered(chunk, is_seed) for chunk in self.chunks)

    def estimate(self, seeds: Sequence[int] | Array) -> float:
        return self.covered(seeds) * self.scale

    def sets(self) -> tuple[Ints, Nodes]:
        nodes = np.concatenate([np.empty(0, np.int32), *self.chunks])
        last = np.flatnonzero(nodes < 0)
        nodes[last] = ~nodes[last]
        return np.concatenate([[0], last + 1]), nodes

    def counts(self) -> Nodes:
        """The number of sets that each node is in."""
        if self._counts is None:
            self._counts = np.zeros(self.n_nodes, np.int32)
        for chunk in self.chunks[self._counted_chunks :]:
            scans.add_counts(chunk, self._counts)
        self._counted_chunks = len(self.chunks)
        return self._counts

    def fresh_covered(self, seeds: Nodes, count: int) -> int:
        """How many of `count` new sets hold a seed. The sets are not kept."""
        is_seed = self.flags(seeds)
        return sum(scans.count_covered(chunk, is_seed) for chunk in self.stream(count, is_seed))

    def fresh_covered_by_prefix(self, order: Nodes, count: int, least: int = 0) -> Ints:
        """The same for the first 0, 1, ... nodes of `order`, in one pass; too low for fewer than `least`."""
        rank = np.full(self.n_nodes, len(order), np.int32)
        rank[order] = np.arange(len(order))
        first_hits = np.zeros(len(order) + 1, np.int64)
        for chunk in self.stream(count, self.flags(order[: max(least, 1)])):
            scans.add_first_hits(chunk, rank, first_hits)
        return np.concatenate([[0], np.cumsum(first_hits[:-1])])

    def stream(self, count: int, stoppers: Array) -> Iterator[Nodes]:
        """New sets, which may be cut short at a flagged node."""
        worthwhile = self.mean_size() >= WORTH_STOPPING
        draw = Draw(self.roots, self._key, self._drawn, count, stoppers if worthwhile else None)
        self._drawn += count
        return self.sampler.chunks(draw, self.mean_size(), _STREAMED_CHUNK * min(self.sampler.threads**2, 16))

    def mean_size(self) -> float:
        if self._n_sets >= self.probe_sets:
            return self.n_entries / self._n_sets
        if self._probed_size is None:
            self._probed_size = self.sampler.mean_size(Draw(self.roots, self._key, 0, self.probe_sets))
        return self._probed_size

    def flags(self, nodes: Sequence[int] | Array) -> Array:
        flags = np.zeros(self.n_nodes, np.uint8)
        flags[node_numbers(nodes, self.n_nodes, "The seeds")] = 1
        return flags
