"""The constrained problem on fixed samples: a good answer by prices and swaps, and a bound on the best one.

Nothing here is statistical. All figures are in expected nodes, as the samples estimate them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base import progress
from ..._base.arrays import Array, Floats, Ints, Nodes
from ..._base.memory import Budget
from ..._core.coverage.cover import Cover, cover_of, restrict, with_rows
from ..._core.coverage.floors import Lines, lines_under, lowest
from ..._core.coverage.ranking import largest
from ..._core.prover import ROUNDING
from ..._core.takeoff import Takeoff
from ..._core.tally import Tally
from ..._core.trials import Found
from .balancing import Balance
from .prices import PriceSearch
from .relaxation import Plane, Relaxation
from .swaps import Choice, optimise
from .tangents import Tangents

# Doubling from the typical price reaches the ceiling, past which a group is out of reach, in 14 steps.
_MOST_PRICE_STEPS, _PRICE_CEILING = 24, 1e4
_PENALTY_BOOSTS = (1.2, 2.0, 8.0, 1e3, 1e7)
# Within this share of the last prices, swaps from the last answer are as good as greedy from nothing.
_NEARBY_PRICES = 0.25
# Rounds of ten steps. Most bounds stall within the least, and a few go on falling up to the most.
_DUAL_ROUNDS = 6, 40
# The same where many prices move at once.
_TANGENT_ROUNDS, _TANGENT_ENTRIES = (14, 60), 30_000_000
# A bound this close to the seeds is left alone. One that other prices lower to this part shows them better.
_CLOSE, _MISPRICED = 0.02, 0.9
# A gain, and its two rows.
_BYTES_PER_GAIN = 24
# So many nodes of a group cost the search little, since most are in few sets.
_SMALL_GROUP = 256
# Measured, for an entry of a distinct set.
_WORK_PER_ENTRY = 10
# By the rule of three, seeds that cover all of r stand-ins may still miss 3/r of all such sets.
_UNSEEN_MISSES = 3


class View(NamedTuple):
    """A cover, and by kind the reach that it leaves out and takes as covered."""

    cover: Cover
    given: Floats


class SampleProblem:
    """`tallies[0]` measures the spread, and each of the others one group."""

    #: The entries that the rounds of one bound may pass over: about a second.
    _dual_entries = 100_000_000

    def __init__(
        self, tallies: Sequence[Tally], k: int, prices: Floats, candidates: Nodes, budget: Budget,
        takeoff: Takeoff | None = None,
    ) -> None:  # fmt: skip
        progress.report(f"searching on {sum(tally.n_sets for tally in tallies):,} sets")
        self.k, self.prices, self._budget = k, prices, budget
        self.scales = np.array([tally.scale for tally in tallies])
        self._counts = [tally.counts for tally in tallies]
        self._pools = [tally.roots.pool for tally in tallies[1:]]
        settled, absorbed = np.array([(tally.settled, tally.absorbed) for tally in tallies]).T
        #: Bounds take every set that was cut short as covered. The search asks who would cover them.
        self._hopeful = View(cover_of(tallies, candidates, budget), (settled + absorbed) * self.scales)
        self.cover, self.given = self._with_stand_ins(tallies, takeoff, budget)
        #: About what the search and its bound take, in the units of `Sampler.work`.
        self.work = (
            _WORK_PER_ENTRY * len(self.cover.members) + sum(len(c) for t in tallies for c in t.chunks) // 2
        )
        #: And what branching has taken, which has a limit of its own and does not grow with the sample.
        self.branching_work = 0
        gains = np.sort(self._counts[0][candidates])
        self._typical = np.full(len(prices), max(gains[-k] * self.scales[0], 1.0))
        self._choice: Choice | None = None
        #: The last bound from the relaxation alone.
        self.relaxed = np.inf
        self._relaxation: Relaxation | None = None
        #: Needs that balancing has failed to meet. It is not tried on higher ones.
        self._too_much = np.full(len(prices), np.inf)

    def solve(self, needs: Floats) -> Found:
        """Seeds that reach each group's need, or come closest. A further call adjusts the last answer."""
        needs, first_call = needs - ROUNDING, self._choice is None
        tried = self._priced_choices(needs) if self._choice is None else [self._choice]
        if not first_call or self.prices.any():
            tried += [self._polished(start, needs) for start in tried]
        self._choice = max(tried, key=lambda choice: self._rank(choice, needs))
        if len(needs) > 1 and self._shortfall(self._choice, needs) and np.any(needs < self._too_much):
            # Swaps at fixed prices get stuck between groups that each lack a little.
            balanced = self.balance(needs + ROUNDING).raised(self._choice, self.k)
            if not self._shortfall(balanced, needs):
                self._choice = balanced
                return self.polish(needs + ROUNDING)
            self._too_much = needs
        return self._found()

    def polish(self, needs: Floats) -> Found:
        """Add spread to the last answer by swaps that keep the needs."""
        assert self._choice is not None
        needs, last = needs - ROUNDING, self._choice
        self._choice = max(last, self._polished(last, needs), key=lambda choice: self._rank(choice, needs))
        return self._found()

    def bound(self, floors: Sequence[Floats], tolerance: float, enough: float = 0.0) -> float:
        """No k nodes that reach the floors spread further. It is tightened until near the last answer.

        Costly ways are tried only to bring it down to `enough`.
        """
        self._relax(floors, tolerance)
        return self._rounded(self.relaxed, floors, enough) if len(floors) > 1 else self.relaxed

    def _relax(self, floors: Sequence[Floats], tolerance: float) -> Plane:
        """Set `relaxed`, and return its plane. That lies over the reach less the slopes of the lines."""
        last, (lines, needs) = self._found(), self._lines_under(floors)
        near = float(last.spread + self.prices @ (last.reaches - needs)) * (1 + tolerance)
        stall = tolerance * last.spread / 5
        self.relaxed, plane = self._dual_bound(self._hopeful, 1.0, self.prices, lines, near, stall)
        return plane

    def _rounded(self, bound: float, floors: Sequence[Floats], enough: float) -> float:
        """Lower a loose bound by rows that know seeds to be whole, with all the prices moved at once."""
        if bound <= self._found().spread * (1 + _CLOSE) or bound <= enough < np.inf:
            return bound
        needs = self._lines_under(floors)[1]
        start = np.minimum(self.positive_prices(), self._found().spread / np.maximum(needs, 1e-9))
        bases, gains, prices = self._planes(1.0, start, lowest(floors), self.k)
        most, prices = Tangents(bases[1:], gains[1:], prices).most(gains[0], lowest(floors), self.k)
        # With many groups, prices that served the search can be far from those that bound best.
        if bases[0] + most < _MISPRICED * self.relaxed:
            self.prices = prices
        return min(bound, max(float(bases[0] + most), 0.0))

    def unreachable(self, floors: Sequence[Floats]) -> list[int]:
        """One group whose floors no k nodes reach, or else all the groups, or none without a proof.

        The proof pays for no other subset.
        """
        lines, needs = self._lines_under(floors)
        short = self._found().reaches < needs
        if not short.any():
            return []
        weightings = [row for row in np.diag(short.astype(np.float64)) if row.any()]
        if np.count_nonzero(self.prices) > 1:
            weightings.append(self.prices / self.prices.max())
        for weights in weightings:
            slack = 1e-9 * float(weights @ needs)
            if self._dual_bound(self._hopeful, 0.0, weights, lines, -2 * slack, 1e4 * slack)[0] < -slack:
                named = np.flatnonzero(weights).tolist()
                return named if len(named) == 1 else list(range(len(needs)))
        if len(needs) > 1 and self.tangents(lowest(floors), self.k).refute(lowest(floors), self.k):
            return list(range(len(needs)))
        return []

    def rules_out(self, needs: Floats) -> bool:
        """Whether a full search shows that no k nodes meet the needs. That takes very few seeds."""
        return False

    def balance(self, needs: Floats) -> Balance:
        return Balance(self.cover, self.given[1:] / self.scales[1:], (needs - ROUNDING) / self.scales[1:])

    def adopt(self, choice: Choice) -> Found:
        """Make this the last answer, and its size k."""
        self._choice, self.k, self._relaxation = choice, int(choice.chosen.sum()), None
        return self._found()

    def tangents(self, needs: Floats, k: int) -> Tangents:
        """Planes over each group's reach that are low where k fractional seeds come closest to the needs."""
        bases, gains, prices = self._planes(0.0, self.positive_prices(), needs, k)
        return Tangents(bases[1:], gains[1:], prices)

    def _planes(
        self, spread_price: float, prices: Floats, needs: Floats, k: int
    ) -> tuple[Floats, Floats, Floats]:
        """By kind, a base and each node's gain, after steps that move all the prices. And those prices."""
        assert self._choice is not None
        self._budget.check(_BYTES_PER_GAIN * len(needs) * len(self._counts[0]), "Bounding many groups")
        cover, given = self._hopeful
        relaxation = Relaxation(cover, self._choice, k)
        needs = np.maximum(needs, 1e-9)
        steps, last = np.full(len(needs), 0.2), np.zeros(len(needs))
        for _ in range(np.clip(_TANGENT_ENTRIES // max(len(cover.members), 1), *_TANGENT_ROUNDS)):
            progress.report("bounding the optimum")
            covered = relaxation.tighten(self._weights(spread_price, prices))[1]
            relaxation.remember()
            reaches = self._values(covered, given)[1:]
            # Without the spread only the prices' ratios matter, so a group is short beside the others.
            level = 1 if spread_price else prices @ reaches / (prices @ needs)
            directions = np.sign(level * needs - reaches)
            steps = np.clip(steps * np.where(directions * last < 0, 0.5, 1.2), 0.005, 0.7)
            prices, last = prices * np.exp(directions * steps), directions
        spare, totals = relaxation.planes()
        gains = np.array(self._counts, np.float64)
        gains[:, cover.nodes] = totals
        gains *= self.scales[:, None]
        return self._values(spare, given), gains, prices

    def seeds_inside(self) -> Ints:
        """How many of the last answer's seeds lie in each group."""
        seeds = self._found().seeds
        return np.array([np.isin(seeds, pool).sum() for pool in self._pools], np.int64)

    def next_gain(self) -> float:
        """The priced gain of the best seed that the last answer could add. Lighter nodes cannot matter."""
        assert self._choice is not None
        gains = self._weights(1.0, self.prices) @ self._choice.gains
        return float(np.max(gains, where=~self._choice.chosen, initial=0))

    def missed_sets(self) -> Floats:
        """By set of the cover, the priced reach that the last answer loses by missing it."""
        assert self._choice is not None
        weights = self._weights(1.0, self.prices)[self.cover.kinds]
        missed: Floats = (self._choice.hits == 0) * self.cover.copies * weights
        return missed

    def _with_stand_ins(self, tallies: Sequence[Tally], takeoff: Takeoff | None, budget: Budget) -> View:
        """A few whole sets share the weight of those set aside. The sentinels keep a little of it."""
        cover, given = self._hopeful
        sources = [(tally.stand_ins, kind, tally.settled, 0) for kind, tally in enumerate(tallies)]
        if takeoff:
            sources += [
                (takeoff.stand_ins, kind, t.absorbed, _UNSEEN_MISSES) for kind, t in enumerate(tallies)
            ]
            part = _UNSEEN_MISSES / (np.sum(takeoff.stand_ins < 0) + _UNSEEN_MISSES)
            sources += [
                (~takeoff.sentinels, kind, int(part * t.absorbed), 0) for kind, t in enumerate(tallies)
            ]
        if not (sources := [source for source in sources if len(source[0])]):
            return self._hopeful
        chunks, listed_kinds, totals, unseen = zip(*sources, strict=True)
        kinds, n_sets = np.array(listed_kinds, np.int32), np.array([np.sum(chunk < 0) for chunk in chunks])
        copies = np.array(totals) // (n_sets + unseen)
        rows = restrict(
            [[c] for c in chunks], cover.nodes, len(self._counts[0]), sum(map(len, chunks)), budget
        )
        moved = np.bincount(kinds, copies * n_sets, len(tallies))
        return View(with_rows(cover, rows, kinds, copies), given - moved * self.scales)

    def _found(self) -> Found:
        assert self._choice is not None
        values = self._values(self._choice.covered)
        return Found(self.cover.nodes[self._choice.chosen], values[0], values[1:])

    def _priced_choices(self, needs: Floats) -> list[Choice]:
        """Answers for the prices on either side of those at which the needs are just met."""
        pricing = PriceSearch(self.prices, self._typical, step=1.1 if self.prices.any() else 2.0)
        latest: dict[bytes, Choice] = {}
        ceiling = _PRICE_CEILING * self._typical
        for _ in range(_MOST_PRICE_STEPS):
            progress.report("pricing the groups")
            nearby = latest and np.allclose(pricing.prices, self.prices, rtol=_NEARBY_PRICES, atol=0)
            choice = list(latest.values())[-1].copy() if nearby else Choice.empty(self.cover)
            optimise(
                self.cover,
                choice,
                self.k,
                self._weights(1.0, pricing.prices),
                np.full(len(self.scales), np.inf),
            )
            short = self._values(choice.covered)[1:] < needs
            latest.pop(short.tobytes(), None)
            latest[short.tobytes()], self.prices = choice, pricing.prices
            if pricing.settled(short, within=1.05) or np.any(short & (self.prices > ceiling)):
                break
            pricing.update(short)
        return list(latest.values())[-4:]

    def _polished(self, start: Choice, needs: Floats) -> Choice:
        """Trade surplus for spread. A shortfall is charged ever more, so the cheapest repairs come first."""
        choice = start.copy()
        caps = np.concatenate([[np.inf], (needs - self.given[1:]) / self.scales[1:]])
        prices = self.positive_prices()
        for boost in _PENALTY_BOOSTS:
            progress.report("swapping seeds")
            if boost == _PENALTY_BOOSTS[-1] or not self.prices.all():
                choice.firm[:] = False
            optimise(self.cover, choice, self.k, self._weights(1.0, boost * prices), np.ceil(caps))
            if not self._shortfall(choice, needs):
                break
        return choice

    def _lines_under(self, floors: Sequence[Floats]) -> tuple[Lines, Floats]:
        """Lines that are tight at the last answer, and what they ask of that answer."""
        inside = self.seeds_inside()
        lines = lines_under(floors, inside)
        return lines, lines.bases + lines.slopes * inside

    def _rebates(self, lines: Lines) -> Floats:
        """By kind and candidate, the sets that a line asks more when it is a seed."""
        rebates = np.zeros(self.cover.alone.shape)
        for kind, (pool, slope) in enumerate(zip(self._pools, lines.slopes, strict=True), 1):
            rebates[kind, np.isin(self.cover.nodes, pool)] = slope / self.scales[kind]
        return rebates

    def _dual_bound(
        self, view: View, spread_price: float, prices: Floats, lines: Lines, enough: float, stall: float
    ) -> tuple[float, Plane]:
        """A bound on spread_price × spread + prices · (reach − lines), with prices improved on the way."""
        assert self._choice is not None
        (cover, given), relaxation = view, self._relaxation
        if not (spread_price and relaxation and relaxation.cover is cover):
            relaxation = Relaxation(cover, self._choice, self.k)
        self._relaxation = relaxation if spread_price else None
        needs, rebates = lines.bases, self._rebates(lines)
        pricing = PriceSearch(prices, self._typical, step=1.1)
        least = last = np.inf
        others, price_steps = self._largest_others(self._weights(spread_price, prices)), 0
        for _ in range(np.clip(self._dual_entries // max(len(cover.members), 1), *_DUAL_ROUNDS)):
            progress.report("bounding the optimum")
            plane, covered = relaxation.tighten(self._weights(spread_price, pricing.prices), rebates)
            value = (
                plane.highest(self.k, others) + spread_price * given[0] + pricing.prices @ (given[1:] - needs)
            )
            if value < least:
                least, lowest_plane = value, plane
            stalled, last = abs(last - value) < stall, value
            short = (covered * self.scales + given)[1:] < needs
            # Other prices are tried only while the bound is far from what would be enough.
            spent = not spread_price or price_steps > 6 or least < enough + 5 * stall
            if least <= enough or (stalled and (spent or pricing.settled(short, 1.06))):
                break
            if stalled:
                pricing.update(short)
                others, price_steps = (
                    self._largest_others(self._weights(spread_price, pricing.prices)),
                    price_steps + 1,
                )
        return float(least), lowest_plane

    def _largest_others(self, weights: Floats) -> Floats:
        totals = node_weights(self._counts, weights)
        totals[self.cover.nodes] = 0
        return totals[largest(totals, self.k)]

    def positive_prices(self) -> Floats:
        """The prices, with a modest one for each group that has none."""
        return np.where(self.prices > 0, self.prices, self._typical / 4)

    def _weights(self, spread_price: float, prices: Floats) -> Floats:
        weights: Floats = np.concatenate([[spread_price], prices]) * self.scales
        return weights

    def _values(self, covered: Floats, given: Floats | None = None) -> Floats:
        values: Floats = covered * self.scales + (self.given if given is None else given)
        return values

    def _shortfall(self, choice: Choice, needs: Floats) -> float:
        missing = np.maximum(needs - self._values(choice.covered)[1:], 0)
        return float(np.sum(missing / np.maximum(needs, 1e-9)))

    def _rank(self, choice: Choice, needs: Floats) -> tuple[float, float]:
        return -self._shortfall(choice, needs), choice.covered[0]


def node_weights(counts: Sequence[Nodes], weights: Floats) -> Floats:
    totals: Floats = weights[0] * counts[0]
    for weight, count in zip(weights[1:], counts[1:], strict=True):
        if weight:
            totals += weight * count
    return totals


def best_nodes(tallies: Sequence[Tally], weights: Floats, count: int, per_group: int) -> Nodes:
    """The nodes of most weight, and each group's own best nodes."""
    parts: list[Array] = [largest(weights, count)]
    for tally in tallies[1:]:
        pool, reaching = tally.roots.pool, np.flatnonzero(tally.counts)
        inside = max(count // (len(tallies) - 1), per_group, _SMALL_GROUP)
        parts += [pool[largest(weights[pool], inside)], reaching[largest(tally.counts[reaching], per_group)]]
    return np.unique(np.concatenate(parts)).astype(np.int32)
