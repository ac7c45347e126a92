"""With few seeds, one of them is much of the answer: swaps get stuck, and the relaxation is far too high.

Few seeds can also be searched in full. Where that takes too long, the heuristics' results stand.
"""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from ..._base.arrays import Flags, Floats, Nodes
from ..._base.memory import Budget
from ..._core.coverage.floors import Lines, lowest
from ..._core.coverage.ranking import largest
from ..._core.prover import ROUNDING
from ..._core.takeoff import Takeoff
from ..._core.tally import Tally
from ..._core.trials import Found
from .branching import Branching
from .relaxation import Plane
from .search import SampleProblem, View, node_weights
from .swaps import Choice, flip

#: Measured: with more seeds than this, a search that was needed has never finished.
FEW = 40
#: So few can be searched a dozen times over, for a bisection. A hair of reach can cost one of them.
VERY_FEW = 8
# In steps of about 2 ns. The searches on one sample may take some 200 for each unit of its work, and never
# more than about 3 s and 10 µs a node.
_STEPS_PER_WORK, _LEAST_STEPS, _MOST_STEPS, _STEPS_PER_NODE = 200, 10**8, 15 * 10**8, 5_000
_STEPS_PER_UNIT = 12
# For a search that is tried before the relaxation, and for one that rules out near ties.
_PROBE_STEPS, _QUICK_STEPS = 2 * 10**7, 5 * 10**7
# Better seeds turn up early or not at all, and the first round's bound only plans the second.
_ROUGH_PART = 1 / 8
# The bound that the aim needs gets this part of the steps. The rest go to one that is so many times looser.
_WIDE_PART, _WIDEST = 0.7, 2.5
# Seeds that are better by less than this share are not looked for. Ruling out near ties is most of the work.
_NEGLIGIBLE, _WORTH_FINDING = 1e-3, 0.01
# Nodes left out are classed by their reach into the groups, so that none is credited with another's.
_REACH_CLASSES = (0.03, 0.1, 0.3, 0.9)
_PRICE_FACTORS = (0.25, 4, 0.5, 2, 1)


class FewSeeds(SampleProblem):
    _dual_entries = 20_000_000

    def __init__(
        self, tallies: Sequence[Tally], k: int, prices: Floats, candidates: Nodes, budget: Budget,
        takeoff: Takeoff | None = None,
    ) -> None:  # fmt: skip
        super().__init__(tallies, k, prices, candidates, budget, takeoff)
        most = _MOST_STEPS + _STEPS_PER_NODE * len(tallies[0].counts)
        #: What is left for all the searches on this sample.
        self.steps = int(np.clip(_STEPS_PER_WORK * sum(t.work for t in tallies), _LEAST_STEPS, most))
        #: How many of the quick ways to search have failed on this sample.
        self._failed_ways = 0
        #: A k and needs, and a spread that a search did not beat with them.
        self._searched: list[tuple[int, Floats, float]] = []
        self._level_plane: Plane | None = None

    def solve(self, needs: Floats) -> Found:
        found, view = super().solve(needs), View(self.cover, self.given)
        spread = found.spread * np.all(found.reaches >= needs - ROUNDING)
        if any(k == self.k and np.all(needs >= asked) and spread >= old for k, asked, old in self._searched):
            return found

        def plane() -> Plane | None:
            if spread and self._level_plane is None:
                close, level = _NEGLIGIBLE * spread, Lines(needs, 0 * needs)
                self._level_plane = self._dual_bound(view, 1.0, self.prices, level, spread + close, close)[1]
            return self._level_plane

        better, _ = self._closely(view, plane, needs, spread, _NEGLIGIBLE)
        if not better.any():
            self._searched.append((self.k, needs, spread))
            return found
        self._choice = Choice.empty(self.cover)
        for candidate in np.flatnonzero(better).tolist():
            flip(self.cover, self._choice, candidate)
        return self._found()

    def bound(self, floors: Sequence[Floats], tolerance: float, enough: float = 0.0) -> float:
        found, (lines, needs) = self._found(), self._lines_under(floors)
        spread = found.spread * np.all(found.reaches >= needs - ROUNDING)
        wide = float(np.clip(enough / found.spread - 1, _WORTH_FINDING, 3 * _WORTH_FINDING))
        fine, wide = max(tolerance, _NEGLIGIBLE), wide * (enough < np.inf)
        plane = cache(lambda: self._relax(floors, tolerance))
        bound = self._closely(self._with_others(lines), plane, lines.bases, spread, fine, wide)[1]
        if not plane.cache_info().currsize:
            self.relaxed = bound
            return bound
        bound = min(bound, self.relaxed)
        rounding = len(floors) > 1 or (floors and self.k <= VERY_FEW and enough < np.inf)
        return self._rounded(bound, floors, enough) if rounding else bound

    def unreachable(self, floors: Sequence[Floats]) -> list[int]:
        needs, proved = lowest(floors), super().unreachable(floors)
        short = np.flatnonzero(self._found().reaches < needs - ROUNDING)
        if len(proved) == 1 or not len(short):
            return proved
        everyone = list(range(len(needs)))
        for groups in [[int(group)] for group in short] + [everyone] * (len(needs) > 1):
            if self._none_meet(np.where(np.isin(np.arange(len(needs)), groups), needs, 0), self.steps / 2):
                return groups
        return proved

    def rules_out(self, needs: Floats) -> bool:
        return self.k <= VERY_FEW and self._none_meet(needs, _QUICK_STEPS)

    def _none_meet(self, needs: Floats, steps: float) -> bool:
        search = self._branching(self._with_others(Lines(needs, 0 * needs)), needs, np.inf)
        return self._finishes(search, -np.inf, steps, None) and not search.best.any()

    def _closely(
        self, view: View, plane: Callable[[], Plane | None], needs: Floats, spread: float,
        fine: float, wide: float = 0.0,
    ) -> tuple[Flags, float]:  # fmt: skip
        """Look for seeds that beat `spread` by the `fine` share if that is quick, or else by more.

        Each way is tried in turn: without the relaxation's plane or with it, for a share, within some steps.
        Returns the best candidates found, if any, and a spread that none pass.
        """
        scale, given = self.scales[0], view.given[0]
        search = self._branching(view, needs, fine * self._found().spread / scale)
        ways: list[tuple[bool, float, float]] = [(False, fine, _PROBE_STEPS), (True, fine, _QUICK_STEPS)]
        del ways[: self._failed_ways]
        ways.append((True, _WORTH_FINDING, _ROUGH_PART * self.steps))
        if wide:
            ways += [(True, wide, _WIDE_PART * self.steps), (True, _WIDEST * wide, self.steps)]
        for relaxing, share, steps in ways:
            least = (spread * (1 + share) - given) / scale
            if self._finishes(search, least, steps, plane() if relaxing else None):
                return search.best, search.unbeaten * scale + given
            self._failed_ways += 1
        return search.best, np.inf

    def _branching(self, view: View, needs: Floats, step: float) -> Branching:
        sets = (needs - ROUNDING - view.given[1:]) / self.scales[1:]
        return Branching(view.cover, self.k, sets, self._weightings(), step, self._budget)

    def _finishes(self, search: Branching, least: float, steps: float, plane: Plane | None) -> bool:
        finished, taken = search.run(least, min(steps, self.steps), plane)
        self.steps -= taken
        self.branching_work += taken // _STEPS_PER_UNIT
        return finished

    def _weightings(self) -> Floats:
        prices = self.positive_prices()
        priced = [self._weights(1.0, factor * prices) for factor in _PRICE_FACTORS if len(prices)]
        return np.array(
            [*np.eye(len(self.scales)), *[self._weights(0.0, prices)] * (len(prices) > 1), *priced]
        )

    def _with_others(self, lines: Lines) -> View:
        """The cover less the lines' slopes, with more candidates that are worth any k of the nodes left out.

        They share no set. Of each class's k, the i-th has the class's i-th largest count of every kind.
        """
        cover, given = self._hopeful
        reach = node_weights(self._counts, np.concatenate([[0.0], self.scales[1:]]))
        classes = np.digitize(reach, _REACH_CLASSES)
        classes[cover.nodes] = -1
        members = [np.flatnonzero(classes == number) for number in range(len(_REACH_CLASSES) + 1)]
        others = np.array(
            [np.concatenate([_top(counts[nodes], self.k) for nodes in members]) for counts in self._counts]
        )
        rebates = np.floor(self._rebates(lines)).astype(np.int64)
        padded = cover._replace(
            nodes=np.pad(cover.nodes, (0, others.shape[1])),
            alone=np.hstack([cover.alone - rebates, others]),
            totals=np.hstack([cover.totals - rebates, others]),
            set_offsets=np.pad(cover.set_offsets, (0, others.shape[1]), "edge"),
        )
        return View(padded, given)


def _top(counts: Nodes, k: int) -> Nodes:
    return np.sort(counts[largest(counts, k)])
