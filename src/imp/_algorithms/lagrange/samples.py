"""The samples of each round. They are drawn afresh, so what earlier rounds saw may shape them freely."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array, Floats, Nodes
from ..._core.coverage.greedy import select
from ..._core.groups import Priority
from ..._core.problem import Problem, even_sets, sampler_of
from ..._core.takeoff import find_takeoff
from ..._core.tally import Anchors, Sieve, Tally
from ..._diffusion.rr_sets import RRSets
from .few_seeds import FEW, FewSeeds
from .search import SampleProblem, best_nodes, node_weights

# The pilot's greedy covers this many sets, and this many a seed, which gives the spread within about a half.
_PILOT_COVERED, _PILOT_COVERED_PER_SEED, _PILOT_ENTRIES = 200, 4, 2**21
# The first round covers this many, for an error of about 5%.
_FIRST_COVERED, _FIRST_COVERED_PER_SEED = 8_000, 40
# Where cascades take off, the seeds differ only on the short sets, of which the pilot has seen few.
_FIRST_TURNS, _FIRST_SETS_AT_MOST = 4, 2**21
# Where most sets are a root alone, the pilot's seeds are luck, and a first round sized by them cannot rank
# the nodes. Such sets are only counted, so many turns are cheap.
_WEAK_SIZE, _WEAK_TURNS, _WEAK_SETS_AT_MOST = 1.4, 32, 2**25
#: No group gets fewer sets than this, in all and for each node.
_GROUP_SETS, _GROUP_TURNS = 20_000, 32
# Measured: where a typical entry lies in a shorter set, settling saves less than it costs.
_LONG_SET = 25
# The last round knew a node's count only roughly, so the shortlist allows it so many standard errors more.
_ERRORS = 2
# A node can matter if it nearly has the next gain, which the first round's small sample overrates.
_NEARLY, _NEARLY_AT_FIRST = 0.88, 0.75
# Under weighted cascade, no node beyond so many has mattered to a search or its bound.
_CANDIDATES, _CANDIDATES_PER_SEED = 1_024, 6
# As multiples of that, once a search has shown which nodes can matter. Long sets make every node look heavy.
_CANDIDATE_RANGE, _SHORTLIST_RANGE = (0.25, 4), (0.5, 32)


class Request(NamedTuple):
    """The sets that a search wants of each kind, and its seeds and prices so far."""

    sizes: Floats
    seeds: Nodes
    prices: Floats
    #: What one more seed would gain, if a search has shown it.
    next_gain: float | None = None
    anchors: Anchors | None = None


class Samples:
    def __init__(self, problem: Problem, groups: Sequence[Priority], stream: str) -> None:
        """Draw the pilot: whole sets, which show whether cascades take off and how far seeds spread."""
        self._problem, self._sampler, self._stream = problem, sampler_of(problem), stream
        self._roots = [None, *(group.nodes for group in groups)]
        self._round = 0
        self.tallies: list[Tally] = []
        n, k = problem.graph.n_nodes, problem.k
        pilot = even_sets(problem, f"{stream}/pilot")
        self.takeoff = find_takeoff(pilot, k)
        sizes = np.diff(pilot.sets()[0])
        self.has_long_sets = sizes @ sizes / sizes.sum() >= _LONG_SET
        #: The best seeds that the pilot shows, or only the sentinels.
        self.seeds = self.takeoff.sentinels if self.takeoff else _greedy_on_enough_sets(pilot, k)
        spread_sets = (
            max(_FIRST_COVERED, _FIRST_COVERED_PER_SEED * k) * len(pilot) / pilot.covered(self.seeds)
        )
        if self.takeoff:
            spread_sets = max(spread_sets, min(_FIRST_TURNS * n, _FIRST_SETS_AT_MOST))
        elif sizes.mean() < _WEAK_SIZE:
            spread_sets = max(spread_sets, min(_WEAK_TURNS * n, _WEAK_SETS_AT_MOST))
        self.first_sizes = np.array(
            [spread_sets, *(max(_GROUP_SETS, _GROUP_TURNS * len(g.nodes)) for g in groups)]
        )

    def draw(self, requests: Sequence[Request]) -> None:
        """Replace the tallies by new ones that serve every request."""
        self._round += 1
        self._sampler.budget.peak = 0
        sizes = np.max([request.sizes for request in requests], axis=0)
        anchors = _common([request.anchors for request in requests])
        for tally in self.tallies:
            tally.release(anchors)
        shortlist = [self._candidates(r, shortlisting=True) for r in requests if self.tallies]
        self._sieve = Sieve(
            self.takeoff.core if self.takeoff else None,
            anchors,
            self._flags(np.concatenate(shortlist)) if shortlist else None,
        )
        self.tallies = [
            Tally.drawn(self._sampler, f"{self._stream}/round {self._round}/{kind}", roots, size, self._sieve)
            for kind, (roots, size) in enumerate(zip(self._roots, sizes, strict=True))
        ]

    def search(self, request: Request) -> SampleProblem:
        k, candidates = self._problem.k, self._candidates(request, shortlisting=False)
        if self._sieve.shortlist is not None:
            candidates = candidates[self._sieve.shortlist[candidates] > 0]
        takeoff = self.takeoff and self.takeoff.given(request.seeds)
        kind = FewSeeds if k <= FEW else SampleProblem
        return kind(self.tallies, k, request.prices, candidates, self._sampler.budget, takeoff)

    def _candidates(self, request: Request, shortlisting: bool) -> Nodes:
        k = self._problem.k
        scales = np.array([tally.scale for tally in self.tallies])
        weights = node_weights(
            [t.counts for t in self.tallies], np.concatenate([[1.0], request.prices]) * scales
        )
        count = usual = max(_CANDIDATES_PER_SEED * k, _CANDIDATES)
        if request.next_gain is not None:
            spread, crowded = self.tallies[0], k <= FEW and request.anchors
            errors = spread.scale * np.sqrt(np.maximum(spread.counts - spread.turns, 0) + 1)
            nearly = _NEARLY if self._round > 2 else _NEARLY_AT_FIRST
            hopeful = np.sum(weights + _ERRORS * shortlisting * errors > nearly * request.next_gain)
            least, most = _SHORTLIST_RANGE if shortlisting else _CANDIDATE_RANGE
            count = int(usual * np.clip(hopeful / usual, least, 4 * least if crowded else most))
        best = best_nodes(self.tallies, weights, count, (1 + shortlisting) * 2 * k)
        sentinels = self.takeoff.sentinels if self.takeoff else ()
        return np.union1d(best, [*request.seeds, *sentinels]).astype(np.int32)

    def _flags(self, nodes: Array) -> Array:
        flags = np.zeros(self._problem.graph.n_nodes, np.uint8)
        flags[nodes] = 1
        return flags


def _greedy_on_enough_sets(pilot: RRSets, k: int) -> Nodes:
    most = min(_PILOT_ENTRIES, pilot.sampler.budget.limit / 64) / pilot.mean_size()
    while True:
        chosen = select(pilot, k)
        shortage = max(_PILOT_COVERED, _PILOT_COVERED_PER_SEED * k) / chosen.covered[-1]
        size = min(len(pilot) * min(1.2 * shortage, 16), most)
        if size <= 1.2 * len(pilot):
            return chosen.seeds
        pilot.grow(size)


def _common(wishes: Sequence[Anchors | None]) -> Anchors | None:
    """What is settled for every search."""
    anchors = [wish for wish in wishes if wish]
    if len(anchors) < len(wishes):
        return None
    nodes = reduce(np.intersect1d, (wish.nodes for wish in anchors))
    return Anchors(nodes, max(wish.hits_needed for wish in anchors), anchors[0].stand_ins)
