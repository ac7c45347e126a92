"""The fewest seeds that meet every threshold, and a number that no feasible seed set falls below."""

from bisect import bisect_left
from dataclasses import replace
from math import ceil

import numpy as np

from ..._base.arrays import Floats, Nodes
from ..._base.errors import InputError
from ..._core.problem import Problem, constraints_of
from ..._core.prover import ROUNDING, floors_of
from ..._core.trials import Found
from ..baselines.degree import degree
from ..lagrange.search import SampleProblem
from .campaign import Campaign

# The samples' shortlists are made for some k. The first guess is mended until it is within a factor of two.
_FIRST_GUESS, _MOST_GUESSES = 64, 6
_MOST_ATTEMPTS = 4


class Fewest(Campaign):
    def __init__(self, problem: Problem) -> None:
        groups = constraints_of(problem)
        if not groups:
            raise InputError("No group asks for anything, so no seed is needed. Give a threshold or a share.")
        super().__init__(problem, groups, "fewest")
        self._thresholds = np.array([group.threshold for group in groups])
        self.seeds = self._own_nodes()
        self.means = self.lower = self._own_seeds(self.seeds)
        self.bound = 1

    @property
    def ratio(self) -> float:
        return min(self.bound / len(self.seeds), 1.0)

    def standing(self) -> str:
        return f"{len(self.seeds):,} seeds suffice, and {self.bound:,} are needed"

    def _own_nodes(self) -> Nodes:
        """Any ⌈T⌉ nodes of a group meet its threshold for certain."""
        n = self._problem.graph.n_nodes
        ranked, taken = np.asarray(degree(replace(self._problem, k=n)).seeds), np.zeros(n, np.bool_)
        for group in self.groups:
            missing = max(ceil(group.threshold) - int(taken[group.nodes].sum()), 0)
            taken[ranked[np.isin(ranked, group.nodes) & ~taken[ranked]][:missing]] = True
        return np.flatnonzero(taken).astype(np.int32)

    def _first_search(self, sets: Floats) -> SampleProblem:
        k = min(_FIRST_GUESS, len(self.seeds))
        for guess in range(_MOST_GUESSES):
            if guess:
                # A sample is dropped for what it showed, so it is paid for.
                self._bounds.next()
            self._problem = replace(self._problem, k=k)
            search = super()._first_search(sets)
            count = int(search.balance(self._thresholds).greedy().chosen.sum())
            if k / 2 <= min(count, len(self.seeds)) <= 2 * k:
                break
            k = min(count, len(self.seeds))
        return search

    def _round(self, search: SampleProblem) -> tuple[Floats, float]:
        found = self._fewest(search, self._thresholds)
        on_sample = len(found.seeds)
        self._certify(search, found)
        least = self._raise_the_bound(search, on_sample)
        return np.maximum(self._thresholds / self.sizes, 1e-9), min(least / on_sample, 1)

    def _fewest(self, search: SampleProblem, needs: Floats) -> Found:
        needs = np.minimum(needs, self.sizes)
        return search.adopt(search.balance(needs).fewest())

    def _certify(self, search: SampleProblem, found: Found) -> None:
        """Aim above each threshold by the margin that its test needs, and by more after a failure."""
        tests, questions = self._held_out(found)
        a = self._tests.quote_next(len(questions))
        margins = 1.3 * np.array([tests.margin(question, a) for question in questions])
        for _ in range(_MOST_ATTEMPTS):
            needs = np.minimum(self._thresholds + margins, self.sizes)
            if np.any(found.reaches < needs - ROUNDING):
                found = self._fewest(search, needs)
            if len(found.seeds) > len(self.seeds):
                return
            # What the thresholds leave over goes to spread, but for a second margin.
            found = search.polish(np.minimum(found.reaches, needs + margins))
            means, lower = self._test(*self._held_out(found))
            if np.all(lower >= self._thresholds):
                self.seeds, self.means, self.lower = found.seeds, means, lower
                return
            margins = np.maximum(margins, found.reaches - lower + (means - lower) / 2)

    def _raise_the_bound(self, search: SampleProblem, on_sample: int) -> int:
        """The best seeds show their floors. Return the least number for the thresholds themselves."""
        a = self._bounds.next().spend(len(self.groups))
        floors = np.concatenate(floors_of(self._samples.tallies[1:], self._thresholds, 0, a))
        tangents = self._tangents(search, floors, max(int(0.98 * on_sample) - 1, 1))

        def least(needs: Floats) -> int:
            counts = range(self.bound, min(on_sample, len(self.seeds)))
            return self.bound + bisect_left(counts, True, key=lambda k: not tangents.refute(needs, k))

        self.bound = least(floors)
        return least(self._thresholds)
