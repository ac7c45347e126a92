"""Lagrange: greedy and swaps on σ + Σ λ·σ_U, certified against an upper bound on the constrained optimum."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from .._bounds import partial_greedy_ratio
from .._certify import Examined
from .._checks import fraction
from .._coverage.constrained import SampleProblem
from .._errors import BudgetError
from .._groups import Priority
from .._problem import Answer, Problem
from .igs import igs
from .shared.pilot import Pilot, candidates_for, samples_for
from .shared.prover import Prover
from .shared.rounds import MEMORY_BUDGET

#: The sample budget: the samples double at most this many times less one.
ROUNDS = 5
_BOUND_TARGET = 0.965


def lagrange(problem: Problem, target: float = 0.95) -> Answer:
    """Sample until the seeds are certified to reach the share `target` of the optimum, or a budget ends."""
    return next(lagrange_series(problem, [problem._constraints], fraction("target", target)))


def optimum_bound(problem: Problem) -> Answer:
    """A tighter run on random numbers of its own, for the bound that a study measures answers by."""
    return lagrange(replace(problem, seed=problem.seed + 2**64), _BOUND_TARGET)


def lagrange_series(
    problem: Problem, variants: Sequence[Sequence[Priority]], target: float
) -> Iterator[Answer]:
    """An answer for each variant, from one shared sample. The variants differ only in their thresholds."""
    # The gap to the target is shared by about five sources of error.
    error = (1 - target) / 5
    pilot = Pilot(problem, variants[0])
    outlines = [pilot.outline(np.array([group.threshold for group in groups]), error) for groups in variants]
    wanted = np.max([outline.sets for outline in outlines], axis=0)
    first_sizes = np.ceil(pilot.affordable(wanted))
    del pilot
    samples, doublings = samples_for(problem, variants[0], "lagrange"), 0

    for number, (groups, outline) in enumerate(zip(variants, outlines, strict=True)):
        prover = Prover(problem, groups, 3 * problem.delta / 4, ROUNDS, f"prover {number}")
        seeds, prices, stop = outline.seeds, outline.prices, None
        while stop is None:
            sizes = (first_sizes * 2**doublings).astype(np.int64).tolist()
            try:
                for sample, size in zip(samples, sizes, strict=True):
                    sample.grow(size)
                search = SampleProblem(
                    samples, problem.k, seeds, prices, candidates_for(problem.k) << doublings
                )
                held_out = [sizes[0], *(min(3 * size, max(size, sizes[0] // 3)) for size in sizes[1:])]
                prover.round(search, samples, held_out, error / 3, target)
            except BudgetError:
                if prover.seeds is None:
                    raise
                stop, doublings = MEMORY_BUDGET, doublings - 1
                break
            assert prover.seeds is not None
            seeds, prices, stop = prover.seeds, search.prices, _reason_to_stop(prover, target, doublings)
            doublings += stop is None
            del search
        details = {
            "stop": stop,
            "target": target,
            "prices": prices.tolist(),
            "rr_sets": len(samples[0]),
            "trr_sets": sum(map(len, samples[1:])),
        }
        if groups is variants[-1]:
            samples.clear()
        yield _no_weaker_than_igs(replace(problem, groups=tuple(groups)), prover.answer(details))


def _reason_to_stop(prover: Prover, target: float, doublings: int) -> str | None:
    if prover.ratio >= target:
        return "target"
    if prover.unreachable:
        return "infeasible"
    return "sample budget" if doublings == ROUNDS - 1 else None


def _no_weaker_than_igs(problem: Problem, answer: Examined) -> Answer:
    """IGS promises r(t) − ε for some t ≤ k. Where that could be more, run it on the last quarter of δ."""
    best_promise = partial_greedy_ratio(problem.k, problem.k) - problem.epsilon
    if answer.unreachable or (answer.ratio is not None and answer.ratio >= best_promise):
        return answer
    try:
        rival = igs(replace(problem, delta=problem.delta / 4))
    except BudgetError:
        return answer
    if not rival.certified or (answer.ratio or -1) >= (rival.ratio or 0):
        return answer
    upper = min(bound for bound in (answer.upper_bound, rival.upper_bound) if bound is not None)
    return replace(
        rival, upper_bound=upper, details={**rival.details, "stop": answer.details["stop"], "from": "igs"}
    )
