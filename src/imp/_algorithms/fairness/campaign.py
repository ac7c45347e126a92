"""What the two questions share: rounds on fresh samples, tests of the seeds, and when to stop."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base import progress
from ..._base.arrays import Floats, Nodes
from ..._base.checks import fraction
from ..._base.errors import BudgetError
from ..._base.stopping import Stopped, checked_seconds, out_of_time, stopping_when
from ..._core.groups import Priority
from ..._core.held_out import HeldOut, Question
from ..._core.ledger import Ledger
from ..._core.problem import Problem, sampler_of
from ..._core.tally import Anchors
from ..._core.trials import Found, question_of
from ..._diffusion.rr_sets import MAX_SETS
from ..lagrange.anchors import LEAST_HITS
from ..lagrange.few_seeds import FEW
from ..lagrange.samples import Request, Samples
from ..lagrange.schedule import RELAXATION_GAP, SAMPLE_BUDGET
from ..lagrange.search import SampleProblem
from ..lagrange.tangents import Tangents
from ..rounds import MEMORY_BUDGET

UNREACHED = "unreached group"

# Work, at some 25 ns a unit: about 5 s and 10 µs an arc in all. About half a second of it goes to better
# seeds than the target needs.
_WORK, _WORK_PER_ARC, _SPARE_WORK = 200_000_000, 400, 20_000_000
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 64
# The spread only ranks seeds that the groups can spare, so it gets as many sets as a typical group.
_FIRST_SETS, _FIRST_TURNS = 8_000, 2
# No sample needs a finer relative error than this to choose seeds.
_FINEST = 0.004
# A finer test is the cheapest way to a better certificate. It may take this share of the sample's work, or
# after the first round this much.
_TEST_SHARE, _TEST_WORK = 0.5, 40_000_000
# No group is priced below this part of the mean, or a larger sample could find it without candidates.
_LEAST_WORTH = 0.03


class Campaign(ABC):
    """Seeds and bounds that only improve. They are true after every step, so a run may be cut anywhere."""

    def __init__(self, problem: Problem, groups: Sequence[Priority], stream: str) -> None:
        self._problem, self._stream = problem, stream
        self._tests, self._bounds = Ledger(problem.delta).split(2)
        self._starts = self._seed_sets = 0
        self.groups, self.sizes = groups, np.array([len(group.nodes) for group in groups], np.float64)
        # At these prices a group's share counts as much as the share of all nodes.
        self._prices = problem.graph.n_nodes / self.sizes
        self.seeds: Nodes = np.empty(0, np.int32)
        #: Of the seeds, by group: the estimated reach, and a bound below it.
        self.means = self.lower = np.zeros(len(groups))
        self.details: dict[str, Any] = {"rounds": 0, "trr_sets": 0}

    @property
    @abstractmethod
    def ratio(self) -> float:
        """How close to the optimum the seeds are proved to be."""

    @abstractmethod
    def standing(self) -> str: ...

    @abstractmethod
    def _round(self, search: SampleProblem) -> tuple[Floats, float]:
        """Search, test and bound. Return the shares to plan for, and the ratio on the sample alone."""

    def run(self, target: float, time_limit: float | None) -> None:
        target, seconds = fraction("target", target), checked_seconds(time_limit)
        try:
            with stopping_when(out_of_time(seconds)), progress.showing(self.standing):
                stop = self._rounds(target, patient=seconds is not None)
        except Stopped as reason:
            stop = str(reason)
        except BudgetError:
            stop = MEMORY_BUDGET
        self.details = {"stop": "target" if self.ratio >= target else stop, "target": target, **self.details}

    def _rounds(self, target: float, patient: bool) -> str:
        sets = np.maximum(_FIRST_SETS, _FIRST_TURNS * self.sizes)
        search, work_left = self._first_search(sets), _WORK + _WORK_PER_ARC * self._problem.graph.n_arcs
        while True:
            sampler, tallies = sampler_of(self._problem), self._samples.tallies
            before = sampler.work
            shares, sample_ratio = self._round(search)
            sets = np.array([tally.n_sets for tally in tallies[1:]], np.float64)
            self.details = {"rounds": self.details["rounds"] + 1, "trr_sets": int(sets.sum())}
            costs = np.array([tally.work for tally in tallies[1:]]) / sets
            work = sampler.work - before + sets @ costs + tallies[0].work
            work += search.work
            work_left -= work
            first, gap = self.details["rounds"] == 1, sample_ratio - target
            if self.ratio >= (1 if first else target):
                return "target"
            if not first and not sample_ratio:
                return UNREACHED
            if not first and gap < (1 - target) / 5 and sample_ratio - self.ratio < (1 - target) / 3:
                return RELAXATION_GAP
            gap = max(gap, (1 - target) * (0.4 if first else 0.2))
            # The bound and the test each lose one error, and seeds that only looked best lose some too.
            unit = 2 * self._bounds.quote_next(len(sets)) * np.maximum(1 - shares, 0.05) / shares
            spare = _SPARE_WORK / work * (sets @ costs) / (unit @ costs)
            wanted = unit * max((2.5 / gap) ** 2, min(spare, _FINEST**-2))
            wanted = np.clip(wanted, sets, _MOST_GROWTH * sets * (_MOST_GROWTH if first else 1))
            if not first:
                wanted *= max(3 * (sets @ costs) / (wanted @ costs), 1)
            growth = (wanted @ costs) / (sets @ costs)
            by_work = max(work_left / work, 4 * patient, _LEAST_GROWTH * first)
            by_memory = min(
                0.9 * sampler.budget.limit / max(sampler.budget.peak, 1), MAX_SETS / 2 / sets.max()
            )
            if min(by_work, by_memory) < _LEAST_GROWTH:
                return SAMPLE_BUDGET if by_work < by_memory else MEMORY_BUDGET
            wanted *= min(by_work / growth, by_memory / growth, MAX_SETS / 2 / wanted.max(), 1)
            del search, tallies
            search = self._search(wanted, Anchors(self.seeds, LEAST_HITS) if self._problem.k > FEW else None)

    def _first_search(self, sets: Floats) -> SampleProblem:
        self._starts += 1
        self._samples = Samples(self._problem, self.groups, f"{self._stream}/start {self._starts}")
        return self._search(sets)

    def _search(self, sets: Floats, anchors: Anchors | None = None) -> SampleProblem:
        samples = self._samples
        spread_sets = max(min(sets.mean(), 16 * samples.first_sizes[0]), _FIRST_SETS)
        request = Request(
            np.array([spread_sets, *sets]), np.union1d(samples.seeds, self.seeds), self._prices, None, anchors
        )
        samples.draw([request])
        return samples.search(request)

    def _tangents(self, search: SampleProblem, needs: Floats, k: int) -> Tangents:
        """Their prices also choose the next round's candidates, and start its bound."""
        tangents = search.tangents(needs, k)
        worth = tangents.prices * self.sizes
        self._prices = (
            self._problem.graph.n_nodes / self.sizes * np.maximum(worth / worth.mean(), _LEAST_WORTH)
        )
        return tangents

    def _held_out(self, found: Found) -> tuple[HeldOut, list[Question]]:
        """Fresh tests of these seeds, at least as fine as the sample that chose them."""
        self._seed_sets += 1
        takeoff, tallies = self._samples.takeoff, self._samples.tallies[1:]
        stream, core = f"{self._stream}/test {self._seed_sets}", takeoff.core if takeoff else None
        tests = HeldOut(sampler_of(self._problem), stream, found.seeds, found.spread, core)
        questions = [question_of(t, reach, t.n_sets) for t, reach in zip(tallies, found.reaches, strict=True)]
        spare = _TEST_SHARE * sum(tally.work for tally in tallies)
        spare = max(spare, min(16 * spare, _TEST_WORK)) if self.details["rounds"] else spare
        return tests, tests.refined(questions, self._tests.quote_next(len(questions)), spare)

    def _test(self, tests: HeldOut, questions: Sequence[Question]) -> tuple[Floats, Floats]:
        means, lower = np.array(tests.test(questions, self._tests.next())).T
        return np.maximum(means, lower), lower

    def _own_seeds(self, seeds: Nodes) -> Floats:
        """What the seeds reach with no sampling at all."""
        return np.array([np.isin(seeds, group.nodes).sum() for group in self.groups], np.float64)
