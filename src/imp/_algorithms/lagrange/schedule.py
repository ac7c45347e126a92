"""How large each round is, and when another is not worth its work.

Nothing here knows the target or the clock. Every run of one instance takes the same rounds, and only leaves
them sooner or later: asking for more never gives less.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..._base.arrays import Floats
from ..._core.problem import Problem, sampler_of
from ..._core.prover import Outcome, Prover
from ..._diffusion.rr_sets import MAX_SETS
from ..rounds import MEMORY_BUDGET
from .few_seeds import VERY_FEW
from .samples import Samples
from .search import SampleProblem
from .sizes import SOURCES, sizes_for

SAMPLE_BUDGET, RELAXATION_GAP = "sample budget", "relaxation gap"

#: The ratio that the second round aims at. Each later aim leaves a fifth of the gap to 1.
FIRST_AIM = 0.95
# The part of the gap that a search or a dual need not chase.
_TOLERANCE = 1 / 25
# Work, at some 25 ns a unit: an aim may take about 6 s and 8 µs an arc, and the next eight times that.
_WORK, _WORK_PER_ARC, _LATER_AIM = 250_000_000, 300, 8
# Errors are planned to fill this part of the room, and less after a rough round or a miss.
_FILLED, _FILLED_IN_DOUBT = 0.96, 0.88
# Measured: with several groups, balancing and rounded bounds make a search so many times as long.
_SEVERAL_GROUPS = 3
_MOST_TRIES, _LEAST_GROWTH, _MOST_GROWTH, _LEAST_FIRST_ROOM = 3, 1.5, 16, 0.7


@dataclass(frozen=True, eq=False)
class Plan:
    #: The sets for the spread, and then for each group.
    sizes: Floats
    #: The fresh sets, or their like, that test each.
    held_out: Floats
    aim: float
    #: A loss that is not worth chasing, as a share of the spread.
    tolerance: float
    #: Why no round can follow, if this one was cut down to a budget.
    limit: str | None = None

    def scaled(self, factor: float) -> "Plan":
        return replace(self, sizes=np.ceil(factor * self.sizes), held_out=np.ceil(factor * self.held_out))


class Schedule:
    """The plans for one instance. With `patient`, no amount of work ends it: the caller has a clock."""

    def __init__(
        self, problem: Problem, first_sizes: Floats, patient: bool, first_aim: float = FIRST_AIM
    ) -> None:
        self._problem, self._patient = problem, patient
        self._aim, self._tries, self._relaxation_gap = first_aim, 0, 0.0
        self.work_left = self._allowance = float(_WORK + _WORK_PER_ARC * problem.graph.n_arcs)
        self._finished = np.zeros(len(first_sizes))
        self.plan = Plan(first_sizes, first_sizes, 0.0, (1 - first_aim) * 2 * _TOLERANCE)

    def shrink(self) -> str | None:
        """After a round that did not fit in memory: plan a smaller one, or say why there is none."""
        self.plan = replace(self.plan.scaled(0.4), limit=MEMORY_BUDGET)
        grows = self.plan.sizes > np.maximum(_LEAST_GROWTH * self._finished, 2)
        return None if grows.any() else MEMORY_BUDGET

    def advance(
        self,
        prover: Prover,
        search: SampleProblem,
        samples: Samples,
        outcome: Outcome,
        loosest: float,
        work: int,
    ) -> str | None:
        """After a round that took this work: plan the next, or say why there is none.

        `loosest` is the most spread found under the floors. More sets do not close its gap to the bound.
        """
        tallies = samples.tallies
        self._finished = sizes = np.array([tally.n_sets for tally in tallies], np.float64)
        work += search.work * (_SEVERAL_GROUPS if len(prover.groups) > 1 else 1)
        self.work_left -= work + search.branching_work
        if self.plan.limit == MEMORY_BUDGET:
            return MEMORY_BUDGET
        while self._tries and prover.ratio >= self._aim and self._aim < 1:
            self._aim, self._tries = 1 - (1 - self._aim) / SOURCES, 0
            self.work_left = self._allowance = _LATER_AIM * self._allowance
        costs = np.array([tally.work for tally in tallies]) / sizes
        gap = 1 - self._aim
        bound = max(outcome.sample_bound, loosest)
        relaxation_gap = 1 - loosest / bound if prover.certified else 0.0
        # The search and its bound left some of that gap alone, which a finer aim will chase.
        relaxation_gap = max(relaxation_gap - max(self.plan.tolerance - gap * _TOLERANCE, 0), 0)
        # What sampling may lose. If the relaxation alone loses too much, one round still finds good seeds.
        room = gap - relaxation_gap
        hopeless, falling = room < gap / SOURCES, relaxation_gap < self._relaxation_gap / 2
        self._relaxation_gap = relaxation_gap
        if hopeless and self._tries and not falling:
            return RELAXATION_GAP
        # The first round's sample is so small that it shows more of a gap than there is.
        planned = (gap if hopeless else room) if self.plan.aim else max(room, gap * _LEAST_FIRST_ROOM)
        planned *= _FILLED if self.plan.aim and not self._tries else _FILLED_IN_DOUBT
        wanted, held_out = sizes_for(
            self._problem, prover, search, samples, outcome, work + search.branching_work, gap, planned
        )
        if self._tries and not hopeless:
            margins = 1 - outcome.found.spread / bound - relaxation_gap
            growths = self._growths(
                prover, margins, 1 - prover.ratio - relaxation_gap - margins, room, len(sizes)
            )
            # With so few seeds the loss comes in jumps, and what it was says more than a model of it.
            wanted = sizes if self._problem.k <= VERY_FEW else wanted
            wanted, held_out = np.maximum([wanted, held_out], growths * [sizes, self.plan.held_out])
        self._tries += 1
        growth = float(wanted @ costs / (sizes @ costs))
        by_work = max(self.work_left - search.branching_work, 0) / (work * growth)
        budget = sampler_of(self._problem).budget
        by_memory = min(0.9 * budget.limit / max(budget.peak * growth, 1), MAX_SETS / 2 / wanted.max())
        # A second try is made only if it can be about a third as large as the aim needs.
        if self._tries > _MOST_TRIES or by_work < min(max(_LEAST_GROWTH / growth, (self._tries > 1) / 3), 1):
            if hopeless or not self._patient:
                return RELAXATION_GAP if hopeless else SAMPLE_BUDGET
            by_work = 4 / growth
        if by_memory * growth < _LEAST_GROWTH and by_memory < 1:
            return MEMORY_BUDGET
        share = min(1, by_work, by_memory)
        limit = MEMORY_BUDGET if share == by_memory < 1 else None
        self.plan = Plan(wanted, held_out, self._aim, gap * _TOLERANCE, limit).scaled(share)
        return None

    def _growths(self, prover: Prover, margins: float, rest: float, room: float, kinds: int) -> Floats:
        """After a miss. What the margins above T cost is the groups' to mend, and the rest the spread's."""
        spread = groups = float(np.clip(1.3 * ((rest + margins) / room) ** 2, 2, _MOST_GROWTH))
        if not prover.certified:
            spread, groups = 1, _MOST_GROWTH / 2
        elif self._problem.k <= VERY_FEW and margins > rest / 2:
            # Seeds that miss T by a hair may never be told apart, so the spread mends it where it can.
            if (left := room - margins) > (1 - self._aim) / 4:
                spread, groups = float(np.clip(1.3 * (rest / left) ** 2, _LEAST_GROWTH, _MOST_GROWTH)), 1
            else:
                spread, groups = 1, max(groups, 4)
        elif margins > rest:
            spread = float(np.clip((1.5 * rest / room) ** 2, 1, spread))
        return np.array([spread, *[groups] * (kinds - 1)])
