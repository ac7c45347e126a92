"""Turns results on samples into claims about the true problem. docs/bounds.md has the proof."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from .._base.arrays import Array, Floats, Nodes
from .bounds import chance_upper, counts_lower
from .certify import Certified, Reach
from .groups import Priority
from .held_out import Estimate, HeldOut, Question
from .ledger import Ledger
from .problem import Problem, sampler_of
from .tally import Tally
from .trials import Effort, Found, GroupTests, Trial, all_certified, closeness, question_of

#: A need that is met exactly must not look short by a rounding error.
ROUNDING = 1e-8
# A margin that was learnt from a failed test passes the next about four times in five.
_MOST_ATTEMPTS = 6
# The spread's test takes at least this part of its planned sets, and each retry more than the last.
_FEWEST, _RETRY_GROWTH, _SPREAD_ATTEMPTS = 0.6, 2, 3
# With so few seeds, a hair of margin can cost this share of the spread, and a finer test is the better buy.
_FEW_SEEDS, _DEAR = 40, 0.01


class Optimiser(Protocol):
    """Solves the problem on fixed samples. `SampleProblem` documents the methods."""

    def solve(self, needs: Floats) -> Found: ...
    def bound(self, floors: Sequence[Floats], tolerance: float, enough: float) -> float: ...
    def unreachable(self, floors: Sequence[Floats]) -> list[int]: ...


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a round saw on its own sample. It plans the next one, and no claim rests on it."""

    found: Found
    floors: list[Floats]
    #: No seeds that reach the floors spread further on the sample.
    sample_bound: float


class Prover:
    """Keeps the best seeds and bounds over any number of rounds, each on samples of its own.

    The ledger goes in equal parts to the thresholds, the spread's lower bound and the optimum's upper bound.
    What it holds is true after every step, so a round may be abandoned anywhere.
    """

    def __init__(self, problem: Problem, groups: Sequence[Priority], ledger: Ledger, stream: str) -> None:
        self._problem, self._stream = problem, stream
        self._tests, self._lower_bounds, self._upper_bounds = ledger.split(3)
        self._seed_sets = 0
        self._drawn = dict.fromkeys(("held_out_rr_sets", "held_out_trr_sets", "held_out_cascades"), 0)
        self.groups, self.thresholds = groups, np.array([group.threshold for group in groups], np.float64)
        #: Nodes at which held-out sets may stop.
        self.core: Array | None = None
        self.seeds: Nodes | None = None
        self.reaches: tuple[Reach, ...] = ()
        self.lower, self.upper = 0.0, float(problem.graph.n_nodes)
        self.unreachable: tuple[str, ...] = ()

    @property
    def certified(self) -> bool:
        return self.seeds is not None and all_certified(self.reaches)

    @property
    def ratio(self) -> float:
        return self.lower / max(self.upper, self.lower) if self.certified else 0.0

    def round(
        self, optimiser: Optimiser, tallies: Sequence[Tally], held_out: Floats, effort: Effort
    ) -> Outcome:
        """`held_out` is the fresh sets that are planned for each kind of test."""
        a = self._upper_bounds.next().spend(events=len(tallies))
        floors, sample_bound = floors_of(tallies[1:], self.thresholds, self._problem.k, a), np.inf
        found, reaches = self._search(optimiser, tallies, held_out[1:], effort)
        self.offer(found.seeds, reaches)
        if not self.certified:
            self.unreachable = tuple(self.groups[i].name for i in optimiser.unreachable(floors))
        if not self.unreachable:
            sample_bound = optimiser.bound(
                floors, effort.tolerance, self._enough(tallies[0], found, effort.aim, a)
            )
            self.upper = min(self.upper, spread_ceiling(tallies[0], sample_bound, self._problem.k, a))
        if all_certified(reaches):
            self._bound_the_spread(found, reaches, tallies[0], held_out[0], effort)
        return Outcome(found, floors, sample_bound)

    def test_work(self, found: Found, questions: Sequence[Question]) -> float:
        """What a test of these seeds would take. It is for planning."""
        return self._tests_of(found).work(questions, self._tests.quote_next(len(questions)))

    def forfeit_round(self) -> None:
        """Pay for a round that did not fit in memory. Whether it fits depends on its sets."""
        self._upper_bounds.next()

    def offer(self, seeds: Nodes, reaches: tuple[Reach, ...], lower: float = 0.0) -> None:
        """Keep these seeds if more is proved of them."""
        lower = max(lower, len(seeds)) if all_certified(reaches) else 0.0
        if self.seeds is None or (closeness(reaches), lower) >= (closeness(self.reaches), self.lower):
            self.seeds, self.reaches, self.lower = seeds, reaches, lower

    def answer(self, details: dict[str, Any]) -> Certified:
        assert self.seeds is not None
        return Certified(
            self.seeds,
            certified=self.certified,
            ratio=self.ratio if self.certified else None,
            upper_bound=None if self.unreachable else max(self.upper, self.lower),
            details={**details, **self._drawn, "spread_lower_bound": self.lower if self.certified else None},
            reaches=self.reaches,
            tests=self._tests,
            unreachable=self.unreachable,
            whole=True,
        )

    def _enough(self, tally: Tally, found: Found, aim: float | None, a: float) -> float:
        """The sample's bound that meets the aim, if the spread's test loses half as much as this sample."""
        error = spread_ceiling(tally, found.spread, self._problem.k, a) - found.spread
        return found.spread / aim - 1.5 * error if aim else np.inf

    def _search(self, optimiser: Optimiser, tallies: Sequence[Tally], sets: Floats, effort: Effort) -> Trial:
        """Aim above each threshold by just the margin that its certificate will need."""
        found = boldest = optimiser.solve(self.thresholds)
        if not self.groups:
            return Trial(found, ())
        tests = GroupTests(
            self._tests_of, self._test, self._tests, self.groups, tallies[1:], sets, found, effort
        )
        if np.any(found.reaches < self.thresholds + tests.margins):
            found = optimiser.solve(self.thresholds + tests.margins)
        dear, tried = 1 + max(_DEAR, 4 * effort.tolerance), list[Trial]()
        if len(found.seeds) <= _FEW_SEEDS and boldest.spread > dear * found.spread:
            tried.append(tests.finer(tests.trial(boldest)))
            if tried[0].certified:
                return tried[0]
        while len(tried) < _MOST_ATTEMPTS:
            if any(np.array_equal(found.seeds, trial.found.seeds) for trial in tried):
                break
            trial = tests.trial(found)
            if not trial.certified or boldest.spread > found.spread * (1 + effort.tolerance):
                found = optimiser.solve(self.thresholds + trial.next_margins())
            if trial.found.spread > dear * found.spread:
                trial = tests.finer(trial)
            tried.append(trial)
            if trial.certified and found.spread <= trial.found.spread * (1 + effort.tolerance):
                break
        return tests.finer(max(tried, key=lambda trial: (closeness(trial.reaches), trial.found.spread)))

    def _bound_the_spread(
        self, found: Found, reaches: tuple[Reach, ...], tally: Tally, usual: float, effort: Effort
    ) -> None:
        """A test that the aim should pass, and finer ones while they could pass it or outdo the old seeds."""
        tests, spread, aim = self._tests_of(found), found.spread, effort.aim
        least = usual if aim is None else _FEWEST * usual
        for attempt in range(_SPREAD_ATTEMPTS):
            a, question = self._lower_bounds.quote_next(), question_of(tally, spread, least)
            # A round with no aim is rough, and a fine bound on its seeds would be hard to outdo.
            (question,) = tests.refined([question], a, effort.spare_work * (aim != 0))
            # Seeds from a larger sample are likely better, and only a higher bound lets them replace the old.
            goals = (aim or 0) * self.upper, self.lower * (self.seeds is not found.seeds)
            sized = (
                tests.sized_for(question, goal, a, effort.most_work)
                for goal in goals
                if goal >= self.lower > 0
            )
            enough = next(filter(None, sized), None)
            if attempt and not enough:
                return
            if enough and (attempt or enough.sets > question.sets):
                question = enough._replace(least_work=0 if attempt else tests.work([question], a))
            ((spread, lower),) = self._test(tests, [question], self._lower_bounds)
            self.offer(found.seeds, reaches, lower)
            least = _RETRY_GROWTH * question.sets

    def _tests_of(self, found: Found) -> HeldOut:
        self._seed_sets += 1
        stream = f"{self._stream}/test {self._seed_sets}"
        return HeldOut(sampler_of(self._problem), stream, found.seeds, found.spread, self.core)

    def _test(self, tests: HeldOut, questions: Sequence[Question], series: Ledger) -> list[Estimate]:
        sets, cascades = tests.sets_drawn, tests.cascades_run
        estimates = tests.test(questions, series.next())
        kind = "rr" if questions[0].nodes is None else "trr"
        self._drawn[f"held_out_{kind}_sets"] += tests.sets_drawn - sets
        self._drawn["held_out_cascades"] += tests.cascades_run - cascades
        return estimates


def spread_ceiling(tally: Tally, sample_spread: float, k: int, a: float) -> float:
    """Above the spread of k fixed seeds that show at most `sample_spread`. Their own sets are no trials."""
    certain = k * tally.turns
    trials = tally.n_sets - certain
    chance = chance_upper(sample_spread / tally.scale - certain, trials, a) if trials else 0.0
    return (certain + trials * chance) * tally.scale


def floors_of(samples: Sequence[Tally], thresholds: Floats, k: int, a: float) -> list[Floats]:
    return [reach_floors(*pair, k, a) for pair in zip(samples, thresholds, strict=True)]


def reach_floors(sample: Tally, threshold: float, k: int, a: float) -> Floats:
    """What fixed, truly feasible seeds reach on a group's sample, if 0, 1, ... of them are in the group.

    The sets rooted at a seed are covered for certain, so only the others can fall short.
    """
    size = len(sample.roots.pool)
    certain = np.arange(min(k, size) + 1.0) * sample.turns
    rest = counts_lower(threshold / size * sample.n_sets - certain, sample.n_sets - certain, a)
    return (certain + rest) * sample.scale
