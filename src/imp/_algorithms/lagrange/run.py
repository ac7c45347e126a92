"""One instance on its way through the rounds."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.errors import BudgetError
from ..._base.stopping import Stopped, checkpoint, stopping_when
from ..._core.bounds import partial_greedy_ratio
from ..._core.certify import Reach
from ..._core.coverage.floors import lowest
from ..._core.groups import Priority
from ..._core.ledger import Ledger
from ..._core.problem import Answer, Problem, sampler_of
from ..._core.prover import Prover
from ..._core.tally import Anchors
from ..._core.trials import Effort
from ..baselines.degree import degree
from ..pham.igs import two_phases
from ..pham.two_phase import NO_SEEDS, extended, with_own_nodes
from .anchors import choose_anchors
from .samples import Request, Samples
from .schedule import SAMPLE_BUDGET, Schedule

# The first round's seeds are rough, whatever is proved of them. Only so low a target is content with them.
_ROUGH = 0.9
# The fallback may take a quarter of the rounds' work, or else about half a second.
_FALLBACK_WORK = 20_000_000


class Run:
    def __init__(self, problem: Problem, groups: Sequence[Priority], target: float, stream: str) -> None:
        self._problem, self._target = problem, target
        self._ledger = Ledger(problem.delta)
        self._prover = Prover(problem, groups, self._ledger.part(3, 4), stream)
        #: The most that IGS can promise. Lagrange does not stop below it of its own accord.
        self._promise = partial_greedy_ratio(problem.k, problem.k) - problem.epsilon
        self._seeds, self._prices = NO_SEEDS, np.zeros(len(groups))
        self._details: dict[str, Any] = {"rounds": 0, "rr_sets": 0, "trr_sets": 0}
        self._next_gain: float | None = None
        self._anchors: Anchors | None = None
        #: The work of the largest round. A later test must be able to outdo that round's.
        self._most_work = 0
        self.stop: str | None = None

    def start(self, samples: Samples, patient: bool, first_aim: float) -> None:
        self._schedule = Schedule(self._problem, samples.first_sizes, patient, first_aim)
        self._seeds, self._prover.core = samples.seeds, samples.takeoff.core if samples.takeoff else None

    def request(self) -> Request:
        return Request(self._schedule.plan.sizes, self._seeds, self._prices, self._next_gain, self._anchors)

    def round(self, samples: Samples) -> None:
        """Search, certify, bound the optimum, and decide whether to go on."""
        prover, plan, sampler = self._prover, self._schedule.plan, sampler_of(self._problem)
        search, before = samples.search(self.request()), sampler.work
        drawn = sum(tally.work for tally in samples.tallies)
        self._most_work = max(self._most_work, drawn + search.work)
        effort = Effort(self._most_work, self._schedule.work_left, plan.tolerance, plan.aim)
        outcome = prover.round(search, samples.tallies, plan.held_out, effort)
        self._seeds, self._prices = outcome.found.seeds, search.prices
        spread_sets, *group_sets = (tally.n_sets for tally in samples.tallies)
        self._details = {
            "rounds": self._details["rounds"] + 1,
            "rr_sets": spread_sets,
            "trr_sets": sum(group_sets),
        }
        if prover.ratio >= max(self._target, self._promise) and (plan.aim or self._target <= _ROUGH):
            self.stop = "target"
        elif prover.unreachable:
            self.stop = "infeasible"
        else:
            self._next_gain = search.next_gain()
            loosest = outcome.found.spread
            if outcome.floors and prover.certified:
                loosest = max(loosest, search.solve(lowest(outcome.floors)).spread)
            self._anchors = choose_anchors(search, self._seeds, loosest) if samples.has_long_sets else None
            work = sampler.work - before + drawn
            self.stop = self._schedule.advance(prover, search, samples, outcome, loosest, work)

    def shrink(self, refusal: BudgetError) -> None:
        self._prover.forfeit_round()
        self.stop = self._schedule.shrink()
        if self.stop and self._prover.seeds is None:
            raise refusal

    def fall_back_on_igs(self) -> None:
        """Where IGS could promise more, run it on the last quarter of δ."""
        prover, sampler = self._prover, sampler_of(self._problem)
        if prover.unreachable or prover.ratio >= self._promise:
            return
        problem = replace(self._problem, groups=tuple(prover.groups))
        most = max(sampler.work / 4, _FALLBACK_WORK)
        with (
            suppress(BudgetError, Stopped),
            stopping_when(lambda: SAMPLE_BUDGET * (sampler_of(problem).work > most)),
        ):
            rival = two_phases(problem, self._ledger.part(1, 4))
            assert rival.ratio is not None and rival.upper_bound is not None
            prover.upper = min(prover.upper, rival.upper_bound)
            prover.offer(np.asarray(rival.seeds), rival.reaches, rival.ratio * rival.upper_bound)
            if prover.seeds is rival.seeds:
                self._details |= {"from": "igs", "t": rival.details["t"], "r_t": rival.details["r_t"]}
        checkpoint()

    def standing(self) -> str:
        prover = self._prover
        return (
            f"spread ≥ {prover.lower:,.0f}, ratio ≥ {np.floor(1000 * prover.ratio) / 1000:.3f}"
            if prover.ratio
            else ""
        )

    def answer(self) -> Answer:
        prover = self._prover
        if not prover.certified and not prover.unreachable:
            self._offer_own_nodes()
        stop = "target" if prover.ratio >= self._target else self.stop
        details = {"stop": stop, "target": self._target, "prices": self._prices.tolist(), **self._details}
        return prover.answer(details)

    def _offer_own_nodes(self) -> None:
        """With no sampling at all: each group's own nodes where they fit, and the best seeds so far."""
        problem, first = self._problem, NO_SEEDS
        best = self._seeds
        if len(best) < problem.k:
            best = extended(best, np.asarray(degree(problem).seeds, np.int32), problem.k)
        for group in self._prover.groups:
            own = with_own_nodes(problem, first, group, best)
            first = first if own is None else own
        seeds = extended(first, best, problem.k)
        inside = [np.isin(seeds, group.nodes).sum() for group in self._prover.groups]
        reaches = (
            Reach.of(group, count, count) for group, count in zip(self._prover.groups, inside, strict=True)
        )
        self._prover.offer(seeds, tuple(reaches))
