"""Makes, challenges and checks an instance's best known seeds. scripts/best_known.py is its command."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ... import __version__
from ..._algorithms.lagrange import lagrange
from ..._algorithms.maximin import maximin
from ..._base.arrays import Nodes
from ..._base.errors import InputError
from ..._core.fresh_test import FreshTest
from ..._core.ledger import Ledger
from ..._core.problem import Problem, sampler_of
from ..._suite.best_known import SOLVED, BestKnown
from ..._suite.instances import Definition
from ..identity import derived_seed
from .judging import Judged, judged, valid_nodes

#: Of each run or test that a record rests on. So all of the suite's hold at once, 99 times in 100.
DELTA = 5e-5
MEMORY_MB = 4_096
# Half the gap that solves an instance. The larger sample also gives better seeds.
_TARGET = (1 + SOLVED) / 2
# Each million arcs add as much again. A run that it cuts loses its last round, so it is generous.
_SECONDS = 240
# As parts of the instance's usual precision: for a stored score, and for the error of a test.
_FINER = 0.3
# About a minute.
_TEST_WORK = 2e9
# Half-widths by which two honest scores differ less than once in 100,000 times.
_WIDTHS = 2.3


def made(definition: Definition, problem: Problem) -> BestKnown:
    """From a long run of the solver, whose own tests prove the threshold and the lower bound."""
    algorithm = maximin if definition.maximin else lagrange
    limit = round(_SECONDS * (1 + problem.graph.n_arcs / 1e6))
    answer = algorithm(_renewed(problem, "solve"), _TARGET, limit)
    details, nodes = answer.details, np.asarray(answer.seeds)
    lower = details["worst_share" if definition.maximin else "spread_lower_bound"]
    upper = details["worst_share_bound"] if definition.maximin else answer.upper_bound
    if not lower or upper is None:
        raise InputError(f"The solver certified no seeds for {definition.name}.")
    how = f"{algorithm.__name__} of impbench {__version__}, target {_TARGET}, time limit {limit} s"
    return _record(
        definition, problem, nodes, lower_bound=lower, upper_bound=_rounded(upper, up=True),
        delta=DELTA, seeds_by=how, bound_by=f"{how}, ended by: {details['stop']}",
    )  # fmt: skip


def challenged(
    definition: Definition, problem: Problem, best: BestKnown, nodes: Iterable[int], credit: str, seed: int
) -> BestKnown:
    """The record with these seeds, if they are valid and better. Otherwise the error says why not."""
    seeds, problem = valid_nodes(problem, nodes), _renewed(problem, seed)
    score = _scored(definition, problem, seeds, "challenge")
    if score.score - best.score <= _WIDTHS * math.hypot(score.score_ci, best.score_ci):
        raise InputError(
            f"The seeds score {score.score:.6g} ± {score.score_ci:.2g}, which is not clearly above the best "
            f"known, {best.score:.6g} ± {best.score_ci:.2g}."
        )
    _certify(problem, seeds)
    return _record(
        definition, problem, seeds, lower_bound=_proved(definition, problem, seeds, score),
        upper_bound=best.upper_bound, delta=best.delta + 2 * DELTA, seeds_by=credit, bound_by=best.bound_by,
    )  # fmt: skip


def faults_of(definition: Definition, problem: Problem, best: BestKnown, seed: int) -> Iterator[str]:
    """What new random numbers refute. Only better seeds could refute the upper bound."""
    problem = _renewed(problem, seed)
    try:
        seeds = valid_nodes(problem, problem.graph.nodes_of(best.seeds))
        score = _scored(definition, problem, seeds, "check")
        _certify(problem, seeds)
    except InputError as error:
        yield str(error)
        return
    found, room = f"{score.score:.6g} ± {score.score_ci:.2g}", _WIDTHS * score.score_ci
    # A wide interval must not buy a stored score any room. Each test is one that a NaN fails.
    width = min(best.score_ci, 2 * score.score_ci)
    if not abs(best.score - score.score) <= _WIDTHS * math.hypot(width, score.score_ci) + 1e-5 * score.score:
        yield f"The score is given as {best.score:.6g}, and the seeds score {found}."
    if not best.lower_bound <= min(score.score + room, best.upper_bound):
        yield f"The lower bound is given as {best.lower_bound:.6g}, and the seeds score {found}."
    if not score.score - room <= best.upper_bound:
        yield f"The upper bound is given as {best.upper_bound:.6g}, and the seeds score {found}."


def _record(
    definition: Definition, problem: Problem, seeds: Nodes, *, lower_bound: float, upper_bound: float,
    delta: float, seeds_by: str, bound_by: str,
) -> BestKnown:  # fmt: skip
    """The stored score is from numbers that neither chose the seeds nor accepted them."""
    figures = [float(f"{figure:.6g}") for figure in (*_scored(definition, problem, seeds, "score"), delta)]
    score, score_ci, spread, delta = figures
    labels, lower_bound = sorted(map(int, problem.graph.labels_of(seeds))), _rounded(lower_bound, up=False)
    return BestKnown(
        definition.name, score, score_ci, spread, lower_bound, upper_bound, delta, seeds_by, bound_by, labels
    )


def _scored(definition: Definition, problem: Problem, seeds: Nodes, purpose: str) -> Judged:
    return judged(definition, _renewed(problem, purpose), seeds, _FINER * definition.precision)


def _certify(problem: Problem, seeds: Nodes) -> None:
    groups = [group for group in problem.groups if group.threshold]
    goals = np.array([group.threshold for group in groups], np.float64)
    test = FreshTest(sampler_of(problem), "threshold", seeds, [g.nodes for g in groups], goals, Ledger(DELTA))
    if groups and np.any(
        test.run(test.affordable(goals / 1000, _TEST_WORK / 16), goals, _TEST_WORK)[1] < goals
    ):
        raise InputError("The seeds are too close to the threshold to be certified. Leave more room above T.")


def _proved(definition: Definition, problem: Problem, seeds: Nodes, score: Judged) -> float:
    groups = [group.nodes for group in problem.groups] if definition.maximin else [None]
    sizes = np.array([1 if nodes is None else len(nodes) for nodes in groups])
    guesses = score.score * sizes
    test = FreshTest(sampler_of(problem), "score", seeds, groups, guesses, Ledger(DELTA))
    errors = test.affordable(guesses / 1000, _TEST_WORK / 4, by_share=True)
    return float(np.min(test.run(errors, 0 * sizes, _TEST_WORK / 2)[1] / sizes))


def _renewed(problem: Problem, *purpose: object) -> Problem:
    """On random numbers of its own. Its seed is past those that people type."""
    seed = 2**32 + derived_seed(problem.seed, "suite", *purpose)
    return replace(problem, seed=seed, delta=DELTA, memory_mb=MEMORY_MB)


def _rounded(bound: float, up: bool) -> float:
    """To six digits, in the direction that keeps it true."""
    scale = 10.0 ** (5 - math.floor(math.log10(bound)))
    return (math.ceil if up else math.floor)(bound * scale) / scale
