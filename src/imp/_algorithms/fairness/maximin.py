"""Max-min: k seeds that give the worst-off group the largest share, and a share that no k seeds pass."""

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import InputError
from ..._core.bounds import chance_upper, counts_lower
from ..._core.problem import Answer, Problem
from ..._core.trials import Found
from ..baselines.degree import degree
from ..lagrange.search import SampleProblem
from .campaign import Campaign

TARGET = 0.9
# The bound is usually about this far above the best share found. It is bisected to within these parts, in
# the first round and later.
_ABOVE, _COARSE, _FINE = 1.07, 0.008, 0.002
# A group keeps so many standard errors above the worst share, lest it become the worst off the sample.
_CUSHION = 4


def maximin(problem: Problem, target: float = TARGET, time_limit: float | None = None) -> Answer:
    """Improve the worst-off group's share until it is certified at `target` of the best.

    It stops sooner where more work is unlikely to get there, or else after `time_limit` seconds.
    Thresholds are not used.
    """
    campaign = Maximin(problem)
    campaign.run(target, time_limit)
    shares = {"worst_share": campaign.share, "worst_share_bound": campaign.bound}
    return Answer(campaign.seeds, details=shares | campaign.details)


class Maximin(Campaign):
    def __init__(self, problem: Problem) -> None:
        groups = [group for group in problem.groups if len(group.nodes)]
        if not groups:
            raise InputError("maximin serves the worst-off group, and there is none. Give groups with nodes.")
        super().__init__(problem, groups, "maximin")
        self.seeds = np.asarray(degree(problem).seeds, np.int32)
        self.means = self.lower = self._own_seeds(self.seeds)
        self._ceiling = 1.0

    @property
    def share(self) -> float:
        return float(np.min(self.lower / self.sizes))

    @property
    def bound(self) -> float:
        return max(float(self._ceiling), self.share)

    @property
    def ratio(self) -> float:
        return self.share / self.bound

    def standing(self) -> str:
        return f"worst share ≥ {self.share:.4f}, and at most {self.bound:.4f}" if self.share else ""

    def _round(self, search: SampleProblem) -> tuple[Floats, float]:
        sets = np.array([tally.n_sets for tally in self._samples.tallies[1:]], np.float64)
        found = self._fairest(search, sets)
        share = float(np.min(found.reaches / self.sizes))
        means, lower = self._test(*self._held_out(found))
        if np.min(lower / self.sizes) >= self.share:
            self.seeds, self.means, self.lower = found.seeds, means, lower
        sample_bound = self._lower_the_ceiling(search, sets, share)
        return np.full(len(sets), share or 0.5), share / max(sample_bound, 1e-12)

    def _fairest(self, search: SampleProblem, sets: Floats) -> Found:
        """The best worst share on the sample, and then the most spread that keeps it."""
        k, balance = self._problem.k, search.balance(self.sizes)
        start = balance.resumed(self.seeds) if self.share and self.details["rounds"] else balance.saturated(k)
        found = search.adopt(balance.raised(start, k))
        share = np.min(found.reaches / self.sizes)
        cushion = _CUSHION * np.sqrt(max(share * (1 - share), 0) / sets)
        return search.polish(np.minimum(found.reaches, (share + cushion) * self.sizes))

    def _lower_the_ceiling(self, search: SampleProblem, sets: Floats, share: float) -> float:
        """Bisect the least share that no seeds show on the sample, and return it."""
        k, ledger = self._problem.k, self._bounds.next()

        def sets_to_cover(level: float) -> Floats:
            return np.maximum(counts_lower(level * sets, sets, ledger.quote(len(sets))), 1)

        scales, fine = self.sizes / sets, _FINE if self.details["rounds"] else _COARSE
        tangents = self._tangents(search, sets_to_cover(min(_ABOVE * share, 1)) * scales, k)
        low, high = max(share, 1 / sets.max()), 1.0
        level = min(_ABOVE**2 * low, (low + high) / 2)
        while high > low * (1 + fine):
            needs = sets_to_cover(level) * scales
            low, high = (
                (low, level) if tangents.refute(needs, k) or search.rules_out(needs) else (level, high)
            )
            level = min(2 * low, np.sqrt(low * high))
        refuted, a = sets_to_cover(high), ledger.spend(len(sets))
        ceiling = max(
            chance_upper(count, int(trials), a) for count, trials in zip(refuted, sets, strict=True)
        )
        self._ceiling = min(self._ceiling, ceiling)
        return float(np.mean(refuted / sets))
