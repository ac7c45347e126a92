"""Cascades that take off. Many RR sets then hold thousands of nodes, nearly the same ones each time.

A few sentinel seeds reach a core of nodes in nearly every cascade, and a set can stop at its first core node.
This only plans the work: docs/bounds.md shows that every claim holds for any core.
"""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from .._base.arrays import Array, Nodes
from .._base.errors import BudgetError
from .._diffusion import scans
from .._diffusion.forward import Simulator
from .._diffusion.rr_sets import RRSets
from .._graph.graph import Graph
from .coverage.greedy import select

# Shorter sets are cheap enough whole, and beside them the spread of one sentinel would loosen the bound.
_LONG_SET = 300
# Long sets wanted, within so many sets and entries: some tens of milliseconds on graphs of any size.
_LONG_SETS, _FIRST_SETS, _MOST_SETS, _MOST_ENTRIES = 48, 16, 2**14, 2**21
# Where long sets abound, more of them show rarer failures to take off, for some 15 ms.
_CHEAP_ENTRIES = 2**19
# Under weighted cascade long sets are chance events, which share a hub and little else.
_SHARED_NODES, _SHARED_BY = 8, 0.8
_MOST_SENTINELS, _LEAST_SHARE = 8, 0.02
# As many cascades as some 20 ms allow. A node that all of r reach is missed with a chance of about 1/r.
_FEWEST_CASCADES, _MOST_CASCADES, _STEPS = 48, 300, 2**23
_SURE_START = 0.95
# The core nodes that a cascade misses, over all that it reaches. Each flatters a few of its neighbours too.
_MISSED_SHARE = 5e-4
# If every stand-in holds so many seeds, the chance that a long set holds none is far below e⁻¹⁰.
_AMPLE_HITS = 10
# Some node is in four sets of a small sample by chance. A larger loss leaves too little of the default's 5%.
_TELLING_COUNT, _MOST_LOSS = 5, 0.02


@dataclass(frozen=True, eq=False)
class Takeoff:
    sentinels: Nodes
    #: A flag for each node.
    core: Array
    #: A chunk of whole sets that hold a core node. In a search they stand in for those that were cut short.
    stand_ins: Nodes

    def given(self, seeds: Nodes) -> "Takeoff":
        """Seeds that start the cascade many times over need no sentinel."""
        flags = np.zeros_like(self.core)
        flags[seeds] = 1
        ample = scans.sort_out(self.stand_ins, flags, _AMPLE_HITS, 0, False)[1] == np.sum(self.stand_ins < 0)
        return replace(self, sentinels=self.sentinels[:0]) if ample else self


def find_takeoff(sets: RRSets, k: int) -> Takeoff | None:
    """Grow an empty sample of whole sets until it shows whether cascades take off."""
    long_sets = _long_sets(sets)
    sentinels = _sentinels(long_sets, sets.sampler.graph, k)
    if not len(sentinels):
        return None
    sampler = sets.sampler
    cascades = sampler.model.derived(sampler.graph, sampler.model.cascades)
    simulator = Simulator(sampler.graph, cascades, sentinels, [], sampler.key("core"), sampler.threads)
    hits = simulator.hits(_FEWEST_CASCADES)
    runs = int(np.clip(_STEPS / simulator.steps_per_run, _FEWEST_CASCADES, _MOST_CASCADES))
    hits += simulator.hits(runs - _FEWEST_CASCADES)
    # The core is in nearly every cascade that took off.
    rank = len(sentinels) + _SHARED_NODES
    took_off = np.partition(hits, -rank)[-rank]
    if took_off < _SURE_START * runs:
        return None
    nodes_by_misses = np.bincount(np.maximum(took_off - hits, 0))
    affordable = np.cumsum(nodes_by_misses * np.arange(len(nodes_by_misses))) <= _MISSED_SHARE * hits.sum()
    core = (took_off - hits < affordable.sum()).astype(np.uint8)
    stand_ins = np.concatenate(
        [scans.sort_out(chunk, core, 1, _LONG_SET - 1, True)[0] for chunk in sets.chunks]
    )
    if not len(stand_ins) or _loosens_the_bound(sets, core, len(sentinels), k):
        return None
    return Takeoff(sentinels, core, stand_ins)


def _loosens_the_bound(sets: RRSets, core: Array, n_sentinels: int, k: int) -> bool:
    """The bound gets the core for nothing, and so has a seed to spare for each sentinel."""
    rest = copy(sets)
    absorbed = rest.discard(core)
    covered = select(rest, k).covered
    gain = int(covered[-1] - covered[-2])
    return gain >= _TELLING_COUNT and n_sentinels * gain > _MOST_LOSS * (absorbed + int(covered[-1]))


def _long_sets(sets: RRSets) -> list[Nodes]:
    most_entries = min(_MOST_ENTRIES, sets.sampler.budget.limit / 32)
    size: float = _FIRST_SETS
    sets.probe_sets = _FIRST_SETS
    while size > 1.2 * len(sets):
        try:
            sets.grow(size)
        except BudgetError:
            if not len(sets):
                raise
            break
        n_long = sum(
            np.sum(np.diff(np.flatnonzero(chunk < 0), prepend=-1) >= _LONG_SET) for chunk in sets.chunks
        )
        wanted = max(
            _LONG_SETS / max(n_long, 1), _CHEAP_ENTRIES / sets.n_entries if n_long > len(sets) / 10 else 0
        )
        growth = min(wanted, most_entries / sets.n_entries, 8)
        size = min(len(sets) * growth, _MOST_SETS)
    offsets, nodes = sets.sets()
    return [nodes[offsets[i] : offsets[i + 1]] for i in np.flatnonzero(np.diff(offsets) >= _LONG_SET)]


def _sentinels(long_sets: list[Nodes], graph: Graph, k: int) -> Nodes:
    """Greedy's picks on the long sets. Many tie on so few, and a hub is the surest to start a cascade."""
    sentinels: list[int] = []
    total = sum(map(len, long_sets))
    while len(sentinels) < min(k, _MOST_SENTINELS) and sum(map(len, long_sets)) > _LEAST_SHARE * total:
        counts = np.bincount(np.concatenate(long_sets), minlength=graph.n_nodes)
        commonest = int(counts.argmax())
        if not sentinels and not _alike([nodes for nodes in long_sets if commonest in nodes]):
            break
        best = int(np.where(counts == counts.max(), graph.out_degrees(), -1).argmax())
        sentinels.append(best)
        long_sets = [nodes for nodes in long_sets if best not in nodes]
    return np.array(sentinels, np.int32)


def _alike(sets: list[Nodes]) -> bool:
    shared = np.bincount(np.concatenate(sets)) >= _SHARED_BY * len(sets)
    return len(sets) >= _SHARED_NODES and int(shared.sum()) >= _SHARED_NODES
