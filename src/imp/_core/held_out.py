"""Lower bounds on what fixed seeds reach, from random numbers that nothing has seen, by the cheapest way.

There are three ways: RR sets; RR sets that stop at a core, less those that the core flatters; and forward
cascades. docs/bounds.md proves each. The choice is made before any of their numbers is drawn.
"""

from collections.abc import Sequence
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Floats, Ints, Nodes
from .._diffusion import scans
from .._diffusion.batch import Batch
from .._diffusion.forward import Simulator
from .._diffusion.rr_sets import WORTH_STOPPING
from .._diffusion.sampler import Sampler
from .bounds import chance_lower, chance_upper, mean_lower
from .ledger import Ledger

# Measured: a forward cascade takes so many steps in the time that an RR set takes in one node. It overlaps
# fewer cache misses, which tells on a graph with more arcs than the cache holds.
_STEPS_PER_ENTRY, _STEPS_ON_LARGE_GRAPHS, _LARGE_GRAPH = 7, 4, 2**20
# A pilot of forward cascades may cost this share of the RR sets that it could save.
_PILOT_SHARE, _LEAST_PILOT, _MOST_PILOT = 0.03, 24, 2_000
_LARGEST_STAKE = 0.9
# The test for sets that meet the core and no seed may widen the margin by this share. Where that costs more
# than the same share of the work, and than about 5 ms, it may widen it by these shares of the reach. A
# group's margin is paid for in seeds, and the spread's only in the ratio.
_LEAK_SHARE, _LEAK_WORK, _LEAK_OF_SPREAD, _LEAK_OF_GROUP = 0.3, 250_000, 0.008, 0.0015
_PROBE_SETS = 64
# An eighth of the margin is as good as none, beside the error of the sample that chose the seeds.
_MOST_DOUBLINGS = 6
# A leak's margin shrinks in steps, so one enlargement by the square law may not do.
_MOST_ENLARGEMENTS = 12
# Cascades with a goal look at their bound so many times within the runs that were planned. They
# mostly stop after this share of them.
_LOOKS, _STOPPED_EARLY = 10, 0.65
# Rows of counts held at once.
_CELLS_AT_ONCE = 2**20


class Question(NamedTuple):
    """How far do the seeds reach into `nodes`, or into all nodes? The other fields only size the test."""

    nodes: Nodes | None
    expected: float
    #: The precision wanted, as that of so many RR sets, and the work that each would take.
    sets: float
    work_per_set: float
    #: Cascades may stop once the bound has reached this, and they have taken `least_work`.
    goal: float = inf
    least_work: float = 0.0


class Estimate(NamedTuple):
    mean: float
    lower_bound: float


class HeldOut:
    """Tests of one seed set, which spreads about `spread`. Every test has a stream of its own."""

    def __init__(
        self, sampler: Sampler, stream: str, seeds: Nodes, spread: float, core: Array | None
    ) -> None:
        self._sampler, self._stream, self._seeds, self._spread, self._core = (
            sampler,
            stream,
            seeds,
            spread,
            core,
        )
        self._is_seed = np.zeros(sampler.graph.n_nodes, np.uint8)
        self._is_seed[seeds] = 1
        self._streams = 0
        self._pilots: dict[tuple[int, ...], tuple[Floats, Floats, float]] = {}
        self._probes: dict[int, float] = {}
        self._certain: dict[int, int] = {}
        self.sets_drawn = self.cascades_run = 0

    def margin(self, question: Question, a: float) -> float:
        """How far below the expected reach a test would put its bound. It claims nothing."""
        return self._reverse_plan(question, a)[0]

    def _reverse_plan(self, question: Question, a: float) -> tuple[float, float, float]:
        """The margin of RR sets, their work, and the sets that look for a leak: none without a core."""
        size, certain = self._size(question), self._certain_of(question)
        rest, trials = max(question.expected - certain, 0), question.sets * (1 - certain / size)
        if not trials:
            return 0.0, 0.0, 0.0
        margin = rest - (size - certain) * chance_lower(rest * question.sets / size, ceil(trials), a)
        work = question.sets * question.work_per_set
        if self._core is None or margin <= 0:
            return margin, work, 0.0
        dear = self._work_per_whole_set(question)
        share = _LEAK_OF_SPREAD if question.nodes is None else _LEAK_OF_GROUP
        affordable = max(max(_LEAK_SHARE * work, _LEAK_WORK) / dear, a * size / (share * rest))
        sets = min(a * size / (_LEAK_SHARE * margin), affordable)
        if work + sets * dear > question.sets * dear:
            return margin, question.sets * dear, 0.0
        return margin + a * size / sets, work + sets * dear, sets

    def _work_per_whole_set(self, question: Question) -> float:
        """For a set that stops only at a seed."""
        if id(question.nodes) not in self._probes:
            batch = Batch(self._sampler, self._next_stream(), question.nodes, _PROBE_SETS, self._is_seed)
            self._probes[id(question.nodes)] = max(batch.work_per_set(), 1)
        return self._probes[id(question.nodes)]

    def work(self, questions: Sequence[Question], a: float) -> float:
        return self._plan(questions, a)[0]

    def refined(self, questions: Sequence[Question], a: float, spare_work: float) -> list[Question]:
        """The questions with their sets doubled for as long as that adds less than this much work."""
        most, finer = self.work(questions, a) + spare_work, list(questions)
        for _ in range(_MOST_DOUBLINGS):
            doubled = [question._replace(sets=2 * question.sets) for question in finer]
            if self.work(doubled, a) > most:
                break
            finer = doubled
        return finer

    def sized_for(self, question: Question, goal: float, a: float, most_work: float) -> Question | None:
        """The question with just enough more sets that its bound should reach the goal, within the work."""
        for _ in range(_MOST_ENLARGEMENTS * (question.expected > goal)):
            # A bound falls short of its mean by the margin, give or take a fifth.
            excess = 1.3 * self.margin(question, a) / (question.expected - goal)
            if excess <= 1:
                question = question._replace(goal=goal)
                return question if self.work([question], a) <= most_work else None
            question = question._replace(sets=question.sets * float(np.clip(excess**2, 1.1, 16)))
        return None

    def test(self, questions: Sequence[Question], ledger: Ledger) -> list[Estimate]:
        _, runs, stakes = self._plan(questions, ledger.quote(len(questions)))
        if runs:
            return self._forward(questions, runs, stakes, ledger.spend(len(questions)))
        return [self._reverse(*pair) for pair in zip(questions, ledger.split(len(questions)), strict=True)]

    def _plan(self, questions: Sequence[Question], a: float) -> tuple[float, int, Floats]:
        """The least work, and the cascades and stakes that it takes. No cascades means RR sets."""
        graph = self._sampler.graph
        margins, works, _ = np.array([self._reverse_plan(question, a) for question in questions]).T
        open_, reverse = margins > 0, float(works.sum())
        rests = np.array([max(q.expected - self._certain_of(q), 0) for q in questions])
        if not open_.any():
            return reverse, 0, margins
        # Listing the out-arcs comes first, and no cascade costs less than its nodes.
        fewest_runs = a * np.max(rests[open_] / margins[open_])
        if graph.n_arcs / 4 + (fewest_runs + _LEAST_PILOT) * self._spread / 2 > reverse:
            return reverse, 0, margins
        means, variances, work_per_run = self._pilot(questions, reverse)
        means = np.maximum(means - [self._certain_of(q) for q in questions], rests)
        # A count whose mean is below 1 varies at least so much, though a pilot may see nothing.
        variances = np.maximum(variances, np.maximum(means * (1 - means), 1e-9))
        stakes = np.clip(margins * means / variances, 1e-6, _LARGEST_STAKE)
        room = margins - stakes * variances / (2 * np.maximum(means, 1e-9))
        runs = np.max(a * means[open_] / (stakes * np.maximum(room, 1e-12))[open_]) + _LEAST_PILOT
        work = runs * work_per_run * (_STOPPED_EARLY if all(q.goal < inf for q in questions) else 1)
        return (work, ceil(runs), stakes) if work < reverse else (reverse, 0, stakes)

    def _pilot(self, questions: Sequence[Question], reverse: float) -> tuple[Floats, Floats, float]:
        key = tuple(id(question.nodes) for question in questions)
        if key not in self._pilots:
            simulator = self._simulator(questions)
            reached = simulator.run(_LEAST_PILOT)
            affordable = _PILOT_SHARE * reverse / self._work_per_run(simulator)
            if (more := int(min(affordable, _MOST_PILOT)) - _LEAST_PILOT) > 0:
                reached = np.vstack([reached, simulator.run(more)])
            columns, work = reached[:, _columns(questions)], self._work_per_run(simulator)
            self._pilots[key] = columns.mean(0), columns.var(0, ddof=1), work
        return self._pilots[key]

    def _forward(self, questions: Sequence[Question], runs: int, stakes: Floats, a: float) -> list[Estimate]:
        """The bound holds whenever it is looked at, so cascades with a goal go on until they reach it."""
        simulator, done = self._simulator(questions), 0
        goals, least_work = np.array([(q.goal, q.least_work) for q in questions]).T
        sequential = bool(np.all(goals < inf))
        step = min(_CELLS_AT_ONCE // len(questions), ceil(runs / _LOOKS) if sequential else runs)
        histograms, most = [np.zeros(1, np.int64) for _ in questions], runs * (1 + sequential)
        while done < most:
            rows = simulator.run(min(step, most - done))
            for i, column in enumerate(rows[:, _columns(questions)].T):
                old, histograms[i] = histograms[i], np.bincount(column, minlength=len(histograms[i]))
                histograms[i][: len(old)] += old
            done += len(rows)
            estimates = [
                self._estimate(*entry, a) for entry in zip(questions, histograms, stakes, strict=True)
            ]
            means, lower = np.array(estimates).T
            passed = np.all(lower >= goals) and done * self._work_per_run(simulator) >= least_work.max()
            if passed or (done >= runs and (np.all(lower >= goals) or np.any(means <= goals))):
                break
        self.cascades_run += done
        self._sampler.work += int(done * self._work_per_run(simulator))
        return estimates

    def _estimate(self, question: Question, histogram: Ints, stake: float, a: float) -> Estimate:
        certain, values = self._certain_of(question), np.flatnonzero(histogram)
        lower = mean_lower(np.maximum(values - certain, 0), histogram[values], stake, a)
        return Estimate(float(values @ histogram[values] / histogram.sum()), certain + lower)

    def _reverse(self, question: Question, ledger: Ledger) -> Estimate:
        size, certain = self._size(question), self._certain_of(question)
        if certain == size:
            return Estimate(size, size)
        stoppers, leak = self._is_seed, Estimate(0.0, 0.0)
        if leak_sets := self._reverse_plan(question, ledger.quote())[2]:
            assert self._core is not None
            stoppers, leak = self._is_seed | self._core, self._leak(question, leak_sets, ledger.part(1, 2))
            ledger = ledger.part(1, 2)
        stopping = question.work_per_set >= WORTH_STOPPING or self._core is not None
        batch = self._batch(question, question.sets, stoppers if stopping else None)
        covered = sum(scans.count_covered(chunk, stoppers) for chunk in batch.chunks())
        covered += 0 if batch.lone is None else int(batch.lone @ stoppers.astype(np.int64))
        sure = certain * batch.turns
        chance = chance_lower(covered - sure, batch.n_sets - sure, ledger.spend())
        lower = (sure + (batch.n_sets - sure) * chance) * size / batch.n_sets
        return Estimate(covered * size / batch.n_sets + leak.mean, max(lower + leak.lower_bound, certain))

    def _leak(self, question: Question, sets: float, ledger: Ledger) -> Estimate:
        """Minus the reach that counting the core as seeds would add."""
        assert self._core is not None
        batch, either = self._batch(question, sets, self._is_seed), self._is_seed | self._core
        # A set is cut short only at a seed, so one without a seed is whole.
        leaks = sum(
            scans.count_covered(c, either) - scans.count_covered(c, self._is_seed) for c in batch.chunks()
        )
        leaks += 0 if batch.lone is None else int(batch.lone @ (either - self._is_seed).astype(np.int64))
        size = self._size(question)
        return Estimate(
            -size * leaks / batch.n_sets, -size * chance_upper(leaks, batch.n_sets, ledger.spend())
        )

    def _batch(self, question: Question, sets: float, stoppers: Array | None) -> Batch:
        batch = Batch(self._sampler, self._next_stream(), question.nodes, sets, stoppers)
        self.sets_drawn += batch.n_sets
        return batch

    def _simulator(self, questions: Sequence[Question]) -> Simulator:
        sampler, groups = self._sampler, [q.nodes for q in questions if q.nodes is not None]
        cascades = sampler.model.derived(sampler.graph, sampler.model.cascades)
        key = sampler.key(self._next_stream())
        return Simulator(sampler.graph, cascades, self._seeds, groups, key, sampler.threads)

    def _work_per_run(self, simulator: Simulator) -> float:
        large = self._sampler.graph.n_arcs > _LARGE_GRAPH
        return simulator.steps_per_run / (_STEPS_ON_LARGE_GRAPHS if large else _STEPS_PER_ENTRY)

    def _next_stream(self) -> str:
        self._streams += 1
        return f"{self._stream}/{self._streams}"

    def _size(self, question: Question) -> int:
        return self._sampler.graph.n_nodes if question.nodes is None else len(question.nodes)

    def _certain_of(self, question: Question) -> int:
        """How many of the nodes are reached in every cascade."""
        nodes, seeds = question.nodes, self._seeds
        if nodes is None:
            return len(seeds)
        if id(nodes) not in self._certain:
            after = self._sampler.model.certain_after(self._sampler.graph, seeds, nodes)
            self._certain[id(nodes)] = int(np.count_nonzero(after <= len(seeds)))
        return self._certain[id(nodes)]


def _columns(questions: Sequence[Question]) -> list[int]:
    """Where a Simulator puts each question's count: all nodes first, and then the groups in order."""
    places = np.cumsum([question.nodes is not None for question in questions])
    return [0 if q.nodes is None else int(place) for q, place in zip(questions, places, strict=True)]
