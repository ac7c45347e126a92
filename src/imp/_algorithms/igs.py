"""IGS made sound: the two phases and the guarantee of Pham et al. 2020, with the paper's faults mended."""

from itertools import count
from math import ceil, log

import numpy as np

from .._arrays import Nodes
from .._bounds import martingale_lower, martingale_upper, partial_greedy_ratio
from .._certify import Examined, Examiner, Reach, even_sample
from .._checks import fraction
from .._coverage.greedy import select
from .._errors import BudgetError
from .._groups import Priority
from .._problem import Answer, Problem
from .igs_paper import constants
from .shared.rounds import Rounds
from .shared.two_phase import NO_SEEDS, extended, spend_the_rest, with_own_nodes

_FIRST_TARGETED_SETS, _MOST_TARGETED_SETS = 4_096, 2_000_000
_HELD_OUT_FACTOR = 16


def igs(problem: Problem, alpha: float = 0.01) -> Answer:
    """Phase 1 overshoots T by at most min(α, ε/4)·T and one seed. Each phase may fail with δ/2."""
    n, k, delta = problem.graph.n_nodes, problem.k, problem.delta / 2
    slack = min(fraction("alpha", alpha), problem.epsilon / 4)
    examiner, first, reaches = Examiner(problem, delta, "igs"), NO_SEEDS, []
    for group in problem._constraints:
        first, reach = _phase_one(problem, examiner, first, group, slack)
        reaches.append(reach)

    fewest = constants(n, k, k, problem.epsilon, problem.delta)[0]
    selecting, checking = problem.sample("igs/select"), problem.sample("igs/check")
    with Rounds() as rounds:
        for i in count(1):
            selecting.grow(fewest * 2 ** (i - 1))
            checking.grow(fewest * 2 ** (i - 1))
            chosen = select(selecting, k, bound=True)
            seeds, t = spend_the_rest(first, chosen.seeds, k)
            r_t, a = partial_greedy_ratio(t, k), log(3 * i * (i + 1) / delta)
            # F_l is taken on sets that did not choose S2, and F_u has the right sign.
            f_lower = martingale_lower(checking.covered(chosen.seeds[:t]), a)
            f_upper = martingale_upper(chosen.covered[t] / r_t if t else np.inf, a)
            upper = min(f_upper, martingale_upper(chosen.optimum_at_most, a))
            rounds.answer = Examined(
                seeds,
                certified=all(reach.certified for reach in reaches),
                # At least F_l / F_u, and it still says something when t = 0.
                ratio=min(martingale_lower(checking.covered(seeds), a) / upper, 1.0),
                upper_bound=min(upper * selecting._scale, n),
                details={
                    "t": t,
                    "r_t": r_t,
                    "phase_1_seeds": len(first),
                    "held_out_trr_sets": examiner.sets_drawn,
                    "rr_sets": 2 * len(selecting),
                },
                reaches=tuple(reaches),
            )
            if f_lower / f_upper >= r_t - problem.epsilon:
                break
    return rounds.result()


def _phase_one(
    problem: Problem, examiner: Examiner, seeds: Nodes, group: Priority, slack: float
) -> tuple[Nodes, Reach]:
    """Add the shortest start of greedy's order that fresh sets certify, or else the group's own nodes."""
    size, threshold = len(group.nodes), group.threshold
    sample, per_root = (
        even_sample(problem, f"igs/{group.name}", group.nodes),
        ceil(_FIRST_TARGETED_SETS / size),
    )
    best: tuple[Nodes, Reach] | None = None
    while True:
        try:
            sample.grow(per_root * size)
            chosen = select(sample, problem.k, enough=ceil(1.25 * threshold * per_root))
        except BudgetError:
            if best is None:
                raise
            return best
        order = extended(seeds, chosen.seeds, problem.k)
        for length, reach in examiner.examine_prefixes(order, group, _HELD_OUT_FACTOR * per_root):
            best = order[: max(length, len(seeds))], reach
            if reach.certified:
                break
        assert best is not None
        own = with_own_nodes(problem, seeds, group, order)
        if own is not None and (len(own) < len(best[0]) or not best[1].certified):
            certain = int(np.isin(own, group.nodes).sum())
            best = own, Reach.of(group, sample.estimate(own), certain)
        # More sets can help only while the sample itself says that fewer seeds would do.
        shorter = order[: len(best[0]) - 1] if best[1].certified else order
        wanted = (1 + slack) * threshold if best[1].certified else (1 - slack) * threshold
        nothing_to_gain = sample.estimate(shorter) < wanted or (
            best[1].certified and len(best[0]) == len(seeds)
        )
        per_root *= 2
        if nothing_to_gain or per_root * size > _MOST_TARGETED_SETS:
            return best
