"""Lagrange: greedy and swaps on σ + Σ λ·σ_U, certified against an upper bound on the constrained optimum."""

from collections.abc import Sequence
from dataclasses import replace

from ..._base import progress
from ..._base.checks import fraction
from ..._base.errors import BudgetError
from ..._base.stopping import Stopped, checked_seconds, out_of_time, stopping_when
from ..._core.groups import Priority
from ..._core.problem import Answer, Problem, constraints_of
from .run import Run
from .samples import Samples
from .schedule import FIRST_AIM

# Fine enough that a study's share of the bound tells the algorithms apart.
_BOUND_TARGET = 0.975


def lagrange(problem: Problem, target: float = 0.95, time_limit: float | None = None) -> Answer:
    """Improve the seeds and their proof until they are certified to reach the share `target` of the optimum.

    It stops sooner where more work is unlikely to get there, or else after `time_limit` seconds.
    """
    seconds = checked_seconds(time_limit)
    return lagrange_series(problem, [constraints_of(problem)], fraction("target", target), seconds)[0]


def optimum_bound(problem: Problem) -> Answer:
    """A tighter run on random numbers of its own, for the bound that a study measures answers by."""
    problem = replace(problem, seed=problem.seed + 2**64)
    return lagrange_series(problem, [constraints_of(problem)], _BOUND_TARGET, first_aim=_BOUND_TARGET)[0]


def lagrange_series(
    problem: Problem,
    variants: Sequence[Sequence[Priority]],
    target: float,
    time_limit: float | None = None,
    first_aim: float = FIRST_AIM,
) -> list[Answer]:
    """An answer for each variant, from shared samples. The variants differ only in their thresholds."""
    runs = [Run(problem, groups, target, f"lagrange {number}") for number, groups in enumerate(variants)]
    try:
        with stopping_when(out_of_time(time_limit)), progress.showing(runs[-1].standing):
            samples = Samples(problem, variants[0], "lagrange")
            for run in runs:
                run.start(samples, patient=time_limit is not None, first_aim=first_aim)
            while going := [run for run in runs if run.stop is None]:
                _round(samples, going)
            for run in runs:
                run.fall_back_on_igs()
    except Stopped as reason:
        for run in runs:
            run.stop = run.stop or str(reason)
    return [run.answer() for run in runs]


def _round(samples: Samples, runs: Sequence[Run]) -> None:
    waiting = list(runs)
    try:
        samples.draw([run.request() for run in runs])
        while waiting:
            waiting[0].round(samples)
            del waiting[0]
    except BudgetError as refusal:
        for run in waiting:
            run.shrink(refusal)
