"""Tests of whether seeds meet their thresholds, each no larger than those seeds need."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._base.arrays import Floats, Nodes
from .certify import Reach
from .groups import Priority
from .held_out import Estimate, HeldOut, Question
from .ledger import Ledger
from .tally import Tally

# A test goes on to a finer bound while that costs under the first share of a round's work. It may take up to
# the second, where that decides the round.
_SPARE_WORK, _MOST_WORK = 0.15, 3
#: No test has a margin so many times narrower than planned.
FINEST = 64
#: The search aims so many margins above a threshold, and a test is sized to leave as many.
MARGINS = 1.4
# A test is never smaller than this part of the plan, and a smaller one must save half of the work.
_COARSEST, _WORTH_TRYING = 1 / 64, 0.5


@dataclass(frozen=True, eq=False)
class Found:
    seeds: Nodes
    spread: float
    reaches: Floats


class Effort(NamedTuple):
    """How hard a round tries. It decides what is proved, and never whether that is true."""

    #: What the round's sets and its search take, and what is left of any budget, as in `Sampler.work`.
    work: float
    work_left: float = np.inf
    #: A loss that is not worth chasing, as a share of the spread.
    tolerance: float = 0.0
    #: With a ratio to aim at, the spread gets as many fresh sets as that takes.
    aim: float | None = None

    @property
    def spare_work(self) -> float:
        return _SPARE_WORK * self.work

    @property
    def most_work(self) -> float:
        return float(np.clip(self.work_left - self.work, self.work / _MOST_WORK, self.work * _MOST_WORK))


class Trial(NamedTuple):
    found: Found
    reaches: tuple[Reach, ...]

    @property
    def certified(self) -> bool:
        return all_certified(self.reaches)

    def estimates(self) -> Floats:
        """The groups' means, and their lower bounds."""
        return np.array([(reach.reach, reach.reach_lower_bound) for reach in self.reaches]).T

    def next_margins(self) -> Floats:
        """Half an interval more than this test needed covers the luck of the next."""
        means, lower = self.estimates()
        margins: Floats = np.maximum(self.found.reaches - lower + (means - lower) / 2, 0)
        return margins


class GroupTests:
    """The tests of one round, planned at `sets` for each group. They are paid for from `series`."""

    def __init__(
        self,
        tests_of: Callable[[Found], HeldOut],
        test: Callable[[HeldOut, Sequence[Question], Ledger], list[Estimate]],
        series: Ledger,
        groups: Sequence[Priority],
        tallies: Sequence[Tally],
        sets: Floats,
        first: Found,
        effort: Effort,
    ) -> None:
        self._tests_of, self._test, self._series, self._groups = tests_of, test, series, groups
        self._tallies, self._thresholds = tallies, np.array([group.threshold for group in groups])
        self._spare_work, self._most_work = effort.spare_work / 3, effort.most_work
        self._finest: list[Trial] = []
        tests, a = tests_of(first), series.quote_next(len(groups))
        planned = [question_of(*entry) for entry in zip(self._tallies, first.reaches, sets, strict=True)]
        self._sets = np.array([question.sets for question in tests.refined(planned, a, self._spare_work)])
        # Measured: with m sets a root, a search overrates each seed that it chose for a group by 0.7/m.
        flattery = (
            0.7 * np.minimum(first.reaches, len(first.seeds)) / [max(t.turns, 1) for t in self._tallies]
        )
        #: How far above its threshold each group's reach on the sample should lie.
        self.margins: Floats = MARGINS * self._margins(tests, first, self._sets) + flattery

    def trial(self, found: Found) -> Trial:
        """Whole seeds often pass their thresholds by far, and then a small test shows it."""
        tests, a = self._tests_of(found), self._series.quote_next(len(self._groups))
        errors = self._margins(tests, found, np.array([tally.n_sets for tally in self._tallies])) / 2
        surplus = np.maximum(found.reaches - errors - self._thresholds, 1e-9)
        shares = np.clip((MARGINS * self._margins(tests, found, self._sets) / surplus) ** 2, _COARSEST, 1)
        planned = self._questions(found.reaches, self._sets)
        coarse = tests.refined(self._questions(found.reaches, shares * self._sets), a, self._spare_work)
        if tests.work(coarse, a) < _WORTH_TRYING * tests.work(planned, a):
            trial = self._run(tests, found, coarse)
            if trial.certified:
                return trial
        return self._run(tests, found, planned)

    def finer(self, trial: Trial) -> Trial:
        """Seeds that failed with their means above the thresholds may pass a finer test."""
        means, lower = trial.estimates()
        surplus, missed = means - self._thresholds, lower < self._thresholds
        if trial.certified or np.any(missed & (surplus <= 0)) or any(trial is old for old in self._finest):
            return trial
        growth = np.ceil(np.maximum(2 * ((means - lower) / np.maximum(surplus, 1e-9)) ** 2, 1))
        tests, questions = self._tests_of(trial.found), self._questions(means, growth * self._sets)
        if (
            growth.max() > FINEST**2
            or tests.work(questions, self._series.quote_next(len(means))) > self._most_work
        ):
            return trial
        self._finest.append(
            max(trial, self._run(tests, trial.found, questions), key=lambda t: closeness(t.reaches))
        )
        return self._finest[-1]

    def _questions(self, reaches: Floats, sets: Floats) -> list[Question]:
        return [question_of(*entry) for entry in zip(self._tallies, reaches, sets, strict=True)]

    def _margins(self, tests: HeldOut, found: Found, sets: Floats) -> Floats:
        a = self._series.quote_next(len(sets))
        return np.array([tests.margin(question, a) for question in self._questions(found.reaches, sets)])

    def _run(self, tests: HeldOut, found: Found, questions: Sequence[Question]) -> Trial:
        estimates = zip(self._groups, self._test(tests, questions, self._series), strict=True)
        return Trial(found, tuple(Reach.of(group, *estimate) for group, estimate in estimates))


def question_of(tally: Tally, expected: float, sets: float) -> Question:
    """About the roots of this tally. Each gets as many sets, so that the certain ones count in full."""
    nodes = tally.roots.pool if len(tally.roots.pool) else None
    sets = sets if nodes is None else len(nodes) * np.ceil(sets / len(nodes))
    return Question(nodes, expected, sets, tally.work / tally.n_sets)


def all_certified(reaches: Sequence[Reach]) -> bool:
    return all(reach.certified for reach in reaches)


def closeness(reaches: Sequence[Reach]) -> float:
    """0 when every threshold is certified, and lower the more is missing."""
    return sum(reach.reach_lower_bound / reach.threshold - 1 for reach in reaches if not reach.certified)
