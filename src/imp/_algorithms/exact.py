"""Exact: the integer program on a sample, for small graphs. It is certified as `lagrange` is."""

from math import ceil

import numpy as np

from .._base.checks import number, whole_number
from .._base.errors import BudgetError
from .._base.stopping import TIME_LIMIT
from .._core.coverage.program import IntegerProgram
from .._core.ledger import Ledger
from .._core.problem import Answer, Problem, constraints_of, even_sets, sampler_of
from .._core.prover import Prover
from .._core.tally import Tally
from .._core.trials import Effort

MAX_NODES = 2_000
# Beside the program, fresh sets are free. So many make their error a seventh of the sample's.
_HELD_OUT_FACTOR = 50


def exact(problem: Problem, sets: int = 20_000, time_limit: float = 120.0) -> Answer:
    """`sets` RR sets for the spread and for each group, and `time_limit` seconds for all the programs."""
    sets, time_limit = whole_number("sets", sets, 1), number("time_limit", time_limit, 0.001)
    if problem.graph.n_nodes > MAX_NODES:
        raise BudgetError(
            f"exact takes graphs of up to {MAX_NODES:,} nodes, and this one has {problem.graph.n_nodes:,}. "
            "Use lagrange."
        )
    groups = constraints_of(problem)
    samples = [even_sets(problem, "exact/spread")]
    samples += [even_sets(problem, f"exact/group {i}", group.nodes) for i, group in enumerate(groups)]
    for sample in samples:
        sample.grow(ceil(sets / sample.roots.population) * sample.roots.population)
    tallies = list(map(Tally.of, samples))
    program = IntegerProgram(tallies, problem.k, time_limit, sampler_of(problem).budget)
    prover = Prover(problem, groups, Ledger(problem.delta), "exact")
    held_out = _HELD_OUT_FACTOR * np.array(list(map(len, samples)))
    prover.round(program, tallies, held_out, Effort(sum(tally.work for tally in tallies)))
    sizes = {"rr_sets": len(samples[0]), "trr_sets": sum(map(len, samples[1:]))}
    return prover.answer({"stop": "optimal" if program.optimal else TIME_LIMIT, **sizes})
