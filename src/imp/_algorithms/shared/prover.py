"""Turns results on samples into claims about the true problem. docs/bounds.md has the proof."""

from collections.abc import Sequence
from math import log
from typing import Any, Protocol

import numpy as np

from ..._arrays import Floats, Nodes
from ..._bounds import chance_lower, chance_upper, count_lower
from ..._certify import Examined, Examiner, Reach, even_sample
from ..._coverage.constrained import Found
from ..._groups import Priority
from ..._problem import Problem
from ..._sampling.sample import Sample

_MOST_ATTEMPTS = 6


class Optimiser(Protocol):
    """Solves the problem on fixed samples. `SampleProblem` documents the methods."""

    def solve(self, needs: Floats) -> Found: ...
    def bound(self, needs: Floats, tolerance: float) -> float: ...
    def unreachable(self, needs: Floats) -> list[int]: ...


class Prover:
    """Keeps the best seeds and bounds over at most `rounds` rounds, whose sample sizes are fixed beforehand.

    δ goes in equal parts to the thresholds, the spread's lower bound and the optimum's upper bound.
    """

    def __init__(
        self, problem: Problem, groups: Sequence[Priority], delta: float, rounds: int, stream: str = "prover"
    ) -> None:
        self._problem, self._groups = problem, groups
        self._thresholds = np.array([group.threshold for group in groups], np.float64)
        self._a_spread = log(3 * rounds / delta)
        self._a_optimum = log(3 * rounds * (len(groups) + 1) / delta)
        self._examiner = Examiner(problem, delta / 3, stream)
        self._held_out = even_sample(problem, f"{stream}/spread")
        self._spread_sets = 0
        self.seeds: Nodes | None = None
        self.reaches: tuple[Reach, ...] = ()
        self.lower, self.upper = 0.0, float(problem.graph.n_nodes)
        self.unreachable: tuple[str, ...] = ()

    @property
    def certified(self) -> bool:
        return self.seeds is not None and _all_certified(self.reaches)

    @property
    def ratio(self) -> float:
        return self.lower / max(self.upper, self.lower) if self.certified else 0.0

    def round(
        self,
        optimiser: Optimiser,
        samples: Sequence[Sample],
        held_out: Sequence[int],
        tolerance: float = 0.0,
        target: float | None = None,
    ) -> None:
        """`held_out` is the fresh sets for each kind of test, and `tolerance` a loss not worth chasing.

        With a `target` ratio, the spread gets more or fewer fresh sets, as many as that seems to need.
        """
        per_root = [
            -(-sets // len(group.nodes)) for sets, group in zip(held_out[1:], self._groups, strict=True)
        ]
        found, reaches = self._search(optimiser, per_root, tolerance)
        certified, needs = _all_certified(reaches), self.relaxed_thresholds(samples)
        if not certified and not self.certified:
            self.unreachable = tuple(self._groups[i].name for i in optimiser.unreachable(needs))
        if not self.unreachable:
            covered = optimiser.bound(needs, tolerance) / samples[0]._scale
            chance = chance_upper(covered, len(samples[0]), self._a_optimum)
            self.upper = min(self.upper, self._problem.graph.n_nodes * chance)

        sets = (
            held_out[0]
            if target is None
            else self._sets_for(target, found.spread * (1 - tolerance), held_out[0])
        )
        lower = self._spread_at_least(found.seeds, sets) if certified else 0.0
        if self.seeds is None or (_closeness(reaches), lower) >= (_closeness(self.reaches), self.lower):
            self.seeds, self.reaches, self.lower = found.seeds, reaches, lower

    def relaxed_thresholds(self, samples: Sequence[Sample]) -> Floats:
        """What a truly feasible seed set, fixed beforehand, still reaches on these samples."""
        return np.array([
            sample._scale * count_lower(group.threshold / len(group.nodes), len(sample), self._a_optimum)
            for group, sample in zip(self._groups, samples[1:], strict=True)
        ])  # fmt: skip

    def answer(self, details: dict[str, Any]) -> Examined:
        assert self.seeds is not None
        held_out = {"held_out_rr_sets": self._spread_sets, "held_out_trr_sets": self._examiner.sets_drawn}
        return Examined(
            self.seeds,
            certified=self.certified,
            ratio=self.ratio if self.certified else None,
            upper_bound=None if self.unreachable else max(self.upper, self.lower),
            details={**details, **held_out, "spread_lower_bound": self.lower if self.certified else None},
            reaches=self.reaches,
            unreachable=self.unreachable,
        )

    def _search(
        self, optimiser: Optimiser, per_root: list[int], tolerance: float
    ) -> tuple[Found, tuple[Reach, ...]]:
        """Aim above each threshold by just the margin that its certificate will need."""
        examiner, tests = self._examiner, list(zip(self._groups, per_root, strict=True))
        found = optimiser.solve(self._thresholds)
        most_spread = found.spread
        margins = 1.5 * np.array([
            examiner.forecast_margin(found.seeds, group, reach, sets)
            for (group, sets), reach in zip(tests, found.reaches, strict=True)
        ])  # fmt: skip
        if np.any(found.reaches < self._thresholds + margins):
            found = optimiser.solve(self._thresholds + margins)
        tried: list[tuple[Found, tuple[Reach, ...]]] = []
        while len(tried) < _MOST_ATTEMPTS and not any(
            np.array_equal(found.seeds, old.seeds) for old, _ in tried
        ):
            reaches = tuple(examiner.examine(found.seeds, group, sets) for group, sets in tests)
            tried.append((found, reaches))
            lower = np.array([reach.reach_lower_bound for reach in reaches])
            interval = np.array([reach.reach for reach in reaches]) - lower
            # Half an interval more than this test needed covers the luck of the next.
            margins = np.maximum(found.reaches - lower + interval / 2, 0)
            worth_testing = found.spread * (1 + tolerance) if _all_certified(reaches) else -1.0
            if most_spread <= worth_testing:
                break
            found = optimiser.solve(self._thresholds + margins)
            if found.spread <= worth_testing:
                break
        return max(tried, key=lambda trial: (_closeness(trial[1]), trial[0].spread))

    def _sets_for(self, target: float, spread: float, usual: int) -> int:
        """Enough that the interval takes three quarters of the room that the target leaves, within reason."""
        chance, room = spread / self._problem.graph.n_nodes, 1 - target * self.upper / spread
        needed = 2 * self._a_spread * (1 - chance) / chance / (room * 0.75) ** 2 if room > 0 else 0
        return int(min(max(needed, usual / 3, 1), 3 * usual))

    def _spread_at_least(self, seeds: Nodes, sets: int) -> float:
        self._spread_sets += sets
        chance = chance_lower(self._held_out._fresh_covered(seeds, sets), sets, self._a_spread)
        return max(self._problem.graph.n_nodes * chance, len(seeds))


def _all_certified(reaches: Sequence[Reach]) -> bool:
    return all(reach.certified for reach in reaches)


def _closeness(reaches: Sequence[Reach]) -> float:
    """0 when every threshold is certified, and lower the more is missing."""
    return sum(reach.reach_lower_bound / reach.threshold - 1 for reach in reaches if not reach.certified)
