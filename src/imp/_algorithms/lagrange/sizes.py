"""How many sets of each kind the next round takes, for its search and its tests. No claim rests on it."""

from math import log

import numpy as np

from ..._base.arrays import Floats
from ..._core.problem import Problem
from ..._core.prover import Outcome, Prover
from ..._core.trials import MARGINS, question_of
from .few_seeds import VERY_FEW
from .samples import Samples
from .search import SampleProblem

#: The gap is shared by about five sources of error: two bounds, two margins and the search.
SOURCES = 5
# At the edge of what is possible a group's price has no limit, and it is allowed more error.
_MOST_LEVERAGE = 20
# A group that passes by less than this may have no price yet, and get one on the next sample.
_CLOSE = 1.05
# An error of this part of the gap is not worth more sets.
_NEGLIGIBLE = 1 / 50
# Sets beyond what the aim needs are worth about half a second, for better seeds and a finer ratio.
_SPARE_WORK = 25_000_000
# The share of the spread that choosing on a sample may lose: the first if that is spare work. Never more than
# the part of the gap.
_SELECTION_LOSSES, _SELECTION_PART = (0.002, 0.0035), 1 / 12
# The first few seeds have large gains, so their errors are dearer: as if there were so many more.
_DEAR_SEEDS = 25
# Where the core is most of the spread, seeds need only be good to 0.04% of it, which no judge resolves.
_LEAST_CONTESTED = 0.18
# Where the choice of seeds needs more sets than the bound, the test of their spread gets this part of them.
_TESTED = 0.7
# That test is planned to lose this part of the room, and is enlarged if the aim needs it.
_TEST_ROOM = 0.57


def sizes_for(
    problem: Problem, prover: Prover, search: SampleProblem, samples: Samples, outcome: Outcome, work: int,
    gap: float, room: float,
) -> tuple[Floats, Floats]:  # fmt: skip
    """Sizes at which sampling loses about the share `room` of the spread, or less where that is cheap.

    With N sets, a source of error loses the share sqrt(noise / N). `work` is what the last round took.
    """
    n, k, spread, tally = problem.graph.n_nodes, problem.k, outcome.found.spread, samples.tallies[0]
    a = log(100 / problem.delta)
    # A seed's own sets are covered for certain, and add no noise.
    noise = 2 * a * max(spread - k, 0.05 * spread) * max(n - spread, 1) / spread**2
    leverage, group_noise = _groups_at_stake(prover, search, spread, a)
    # With few seeds the loss comes in jumps, of which a price says nothing.
    group_noise *= k > VERY_FEW

    draws, usual = np.array([t.work / t.n_sets for t in samples.tallies]), noise / (room / 3) ** 2
    searched = draws * (1 + search.work / sum(t.work for t in samples.tallies))
    test_cost = prover.test_work(outcome.found, [question_of(tally, spread, usual)]) / usual
    noises = np.concatenate([[noise, noise], group_noise, MARGINS**2 * group_noise])
    costs = np.concatenate([[searched[0], test_cost], searched[1:], draws[1:]])

    # Measured: with m sets a root, a seed that only looked best loses about 2/m nodes.
    contested = max(spread - tally.absorbed * tally.scale, _LEAST_CONTESTED * spread)
    losses = contested * np.minimum(_SELECTION_LOSSES, _SELECTION_PART * gap)
    most, least = 2 * np.array([k + _DEAR_SEEDS, k]) * n / losses
    selecting = float(np.clip(_SPARE_WORK / draws[0], least, most))
    spare = min(_SPARE_WORK * tally.n_sets / work, noise / (gap / SOURCES) ** 2)
    sets = max(_cheapest(noises, costs, room)[0], spare, selecting, tally.n_sets)
    group_sets, tests = np.split(_cheapest(noises[1:], costs[1:], room - np.sqrt(noise / sets))[1:], 2)

    # Every node of margin above a threshold costs spread, and a group's sets are few beside the others.
    cheap = _SPARE_WORK / draws[1:] / max(np.count_nonzero(leverage), 1)
    if k <= VERY_FEW:
        # A hair of margin can cost a whole seed, so the groups get half of the spread's work.
        plenty = sets * draws[0] / _SPARE_WORK * cheap / 2
    else:
        plenty = np.minimum(np.minimum(sets, cheap) / 6, group_noise / (gap * _NEGLIGIBLE) ** 2)
    group_sets = np.max([group_sets, np.where(leverage > 0, plenty, 0), samples.first_sizes[1:]], axis=0)
    # Each fresh set narrows the margin above T, so a group gets up to three times as many.
    tests = np.max([tests, group_sets, np.minimum(3 * group_sets, np.minimum(sets, cheap / 2))], axis=0)
    tested = max(noise / (_TEST_ROOM * room) ** 2, spare, _TESTED * selecting * (contested / spread) ** 2)
    return np.array([sets, *group_sets]), np.array([tested, *tests])


def _groups_at_stake(prover: Prover, search: SampleProblem, spread: float, a: float) -> tuple[Floats, Floats]:
    """By group, its whole worth at its price as a share of the spread, and its noise."""
    sizes, thresholds = np.array([len(group.nodes) for group in prover.groups]), prover.thresholds
    rest, missed = np.maximum(thresholds - search.seeds_inside(), 1), sizes - thresholds
    close = np.array([reach.reach_lower_bound for reach in prover.reaches]) < _CLOSE * thresholds
    prices = np.where(close, search.positive_prices(), search.prices)
    leverage = np.minimum(prices * sizes / spread, _MOST_LEVERAGE)
    return leverage, 2 * a * rest * missed / (rest + missed) / sizes * leverage**2


def _cheapest(noises: Floats, costs: Floats, loss: float) -> Floats:
    """The sizes of least total cost at which the errors add up to `loss`, by Lagrange's condition."""
    costs = np.maximum(costs, 1e-9)
    sizes: Floats = np.cbrt(noises / costs**2) * (np.cbrt(noises * costs).sum() / max(loss, 1e-9)) ** 2
    return sizes
