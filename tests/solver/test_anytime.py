"""Lagrange in every regime and at every stop: each path forced on tiny graphs, and found on larger ones."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from oracle import allowed_failures, graph_of, heavy_tailed, random_instance

import impbench
from impbench._algorithms import lagrange as package
from impbench._algorithms.lagrange import few_seeds, run, samples, schedule
from impbench._algorithms.lagrange.sizes import _cheapest
from impbench._base import progress
from impbench._core import held_out, tally, trials
from impbench._core.ledger import Ledger
from impbench._core.problem import make_problem, sampler_of
from impbench._core.prover import Prover
from impbench._core.takeoff import Takeoff
from impbench._core.tally import Anchors
from impbench._core.trials import Effort
from impbench._diffusion import batch
from impbench._diffusion.sampler import Sampler

DELTA = 0.02


def any_core(patch, rng):
    def arbitrary(sets, k):
        sets.grow(50)
        nodes = rng.choice(sets.n_nodes, 2, replace=False).astype(np.int32)
        return Takeoff(nodes[:1], sets.flags(nodes), ~nodes)

    patch.setattr(samples, "find_takeoff", arbitrary)
    patch.setattr(held_out.HeldOut, "_work_per_whole_set", lambda *_: 100)


def any_anchors(patch, rng):
    def arbitrary(searched, *_):
        return Anchors(rng.choice(searched.cover.nodes, 2, replace=False), 1, int(rng.choice([0, 5])))

    patch.setattr(run, "choose_anchors", arbitrary)
    patch.setattr(samples, "_LONG_SET", 0)
    patch.setattr(tally, "_LONG_SET", 1)


def hardly_any_candidates(patch, rng):
    patch.setattr(samples, "_CANDIDATES", 1)
    patch.setattr(samples, "_CANDIDATES_PER_SEED", 1)
    patch.setattr(samples, "_NEARLY", math.inf)
    patch.setattr(samples, "_NEARLY_AT_FIRST", math.inf)
    patch.setattr(samples, "best_nodes", lambda _, weights, *__: rng.choice(len(weights), 3, replace=False))


def many_seeds(patch, _):
    patch.setattr(samples, "FEW", 0)


def planes_first(patch, _):
    patch.setattr(few_seeds, "_PROBE_STEPS", 0)


def no_branching(patch, _):
    patch.setattr(few_seeds.FewSeeds, "_finishes", lambda *_: False)


def lone_sets(patch, _):
    patch.setattr(batch, "_WORTH_COUNTING", math.inf)


def cascades(patch, _):
    patch.setattr(held_out, "_STEPS_PER_ENTRY", 300)


def stopped_anywhere(patch, rng):
    checkpoints, last = itertools.count(), rng.integers(60)
    patch.setattr(
        package, "out_of_time", lambda _: lambda: "time limit" if next(checkpoints) >= last else None
    )


PATHS = [any_core, any_anchors, hardly_any_candidates, many_seeds, lone_sets, cascades, stopped_anywhere]


@pytest.mark.parametrize(
    "paths",
    [
        *zip(PATHS),
        PATHS[:-1],
        [hardly_any_candidates, many_seeds],
        [no_branching],
        [any_core, any_anchors, hardly_any_candidates, planes_first],
    ],
    ids=lambda paths: "+".join(path.__name__ for path in paths),
)
def test_every_path_claims_nothing_false(monkeypatch, paths):
    monkeypatch.setattr(schedule, "_MOST_TRIES", 1)
    monkeypatch.setattr(run, "_FALLBACK_WORK", 0)
    runs, failures, seen = 60, [], Counter()
    for seed in range(runs):
        graph, truth, k, groups, model = random_instance(seed)
        with monkeypatch.context() as patch:
            for path in paths:
                path(patch, np.random.default_rng(seed))
            listed = [impbench.Group(*group) for group in groups]
            solution = impbench.solve(graph, k, groups=listed, model=model, delta=DELTA, seed=seed)
        optimum, lower = truth.optimum(k, groups), solution.details["spread_lower_bound"] or 0
        false = [
            solution.status == "infeasible" and optimum is not None,
            optimum is not None and (solution.upper_bound or 0) < optimum - 1e-9,
            lower > truth.spread(solution.seeds) + 1e-9,
            *(
                reach.reach_lower_bound > truth.spread(solution.seeds, nodes) + 1e-9
                for reach, (nodes, _) in zip(solution.groups, groups, strict=True)
            ),
        ]
        failures += [(seed, false)] * any(false)
        assert len(set(solution.seeds)) == k
        seen.update([solution.status, solution.details["stop"]])
        seen["cascades"] += solution.details["held_out_cascades"] > 0
    assert len(failures) <= min(allowed_failures(runs, DELTA), 2), failures
    assert seen["feasible"] >= 20
    assert seen["cascades"] >= 10 or cascades not in paths
    assert seen["time limit"] >= 15 or stopped_anywhere not in paths


def giant_and_stars():
    """A dense region of 600 nodes that takes off, and stars of 8, 7, ... 1 leaves with sure arcs."""
    rng, arcs, hubs = np.random.default_rng(0), {}, []
    ends = (600 * rng.random((9_000, 2)) ** 1.5).astype(int).tolist()
    arcs |= {pair: 0.25 for u, v in ends if u != v for pair in ((u, v), (v, u))}
    for leaves in range(8, 0, -1):
        hubs.append(600 + 10 * len(hubs))
        arcs |= {(hubs[-1], hubs[-1] + 1 + leaf): 1.0 for leaf in range(leaves)}
    return graph_of(680, arcs), hubs


def test_cascades_that_take_off_get_one_seed_and_need_little_memory():
    graph, hubs = giant_and_stars()
    solution = impbench.solve(graph, 4, memory_mb=8)
    assert sorted(solution.seeds)[1:] == hubs[:3]
    assert min(solution.seeds) < 600
    assert solution.details["stop"] == "target"
    score = impbench.evaluate(graph, solution.seeds)
    assert solution.details["spread_lower_bound"] <= score.spread <= solution.upper_bound


def test_a_threshold_may_take_the_seed_that_starts_the_cascade():
    graph, hubs = giant_and_stars()
    solution = impbench.solve(graph, 2, priority=range(600, 620), threshold=17)
    assert (sorted(solution.seeds), solution.feasible) == (hubs[:2], True)
    assert solution.details["spread_lower_bound"] <= 17 <= solution.upper_bound


def test_weak_arcs_and_few_seeds_need_little_memory():
    arcs = {(hub, 100 * hub + leaf): 0.01 for hub in range(1, 9) for leaf in range(10 * hub)}
    solution = impbench.solve(graph_of(200_000, arcs), 2, memory_mb=4)
    assert (sorted(solution.seeds), solution.details["stop"]) == ([7, 8], "target")
    assert solution.details["spread_lower_bound"] <= 3.5 <= solution.upper_bound


def test_weak_arcs_keep_no_good_seed_off_the_shortlist():
    """200 hubs reach 1.4 nodes each, and 20,000 others 1.2. A few sets a root cannot tell them apart."""
    sources = np.repeat(np.arange(20_200), [8] * 200 + [4] * 20_000)
    graph = impbench.read_graph(np.column_stack([sources, 20_200 + np.arange(len(sources))]), True, 0.05)
    assert np.sum(np.array(impbench.solve(graph, 200).seeds) < 200) >= 195


def one_round(prover, problem, sets, held_out, effort):
    drawn = samples.Samples(problem, problem.groups, "test")
    request = samples.Request(np.array(sets), drawn.seeds, np.zeros(len(problem.groups)))
    drawn.draw([request])
    prover.round(drawn.search(request), drawn.tallies, np.array(held_out), effort)
    return prover.seeds.tolist(), prover.certified


def two_hubs(threshold):
    """Hub 0 spreads furthest, and reaches 5.04 of U. Hub 1 reaches 8 of U and nobody else."""
    arcs = {(0, v): 0.504 for v in range(10, 20)} | {(0, v): 1.0 for v in range(20, 40)}
    graph = graph_of(40, arcs | {(1, v): 0.8 for v in range(10, 20)})
    problem = make_problem(graph, 1, priority=range(10, 20), threshold=threshold)
    return Prover(problem, problem.groups, Ledger(0.001), "test"), problem


@pytest.mark.parametrize(("work", "seeds"), [(1e3, [1]), (2e6, [0])])
def test_seeds_that_meet_a_threshold_by_a_hair_get_a_finer_test_if_it_is_affordable(monkeypatch, work, seeds):
    monkeypatch.setattr(trials, "_SPARE_WORK", 0)
    assert one_round(*two_hubs(5), [4e3, 1e6], [4e3, 1e5], Effort(work)) == (seeds, True)


def test_seeds_that_pass_a_threshold_by_far_get_a_small_test():
    prover, problem = two_hubs(3)
    assert one_round(prover, problem, [4e3, 1e5], [4e3, 1e7], Effort(0)) == ([0], True)
    assert sampler_of(problem).work < 1e6


def test_better_seeds_replace_those_that_were_only_tested_more_finely(monkeypatch):
    monkeypatch.setattr(trials, "_SPARE_WORK", 0)
    problem = make_problem(heavy_tailed(2_000, 8_000), 50)
    prover = Prover(problem, (), Ledger(0.001), "test")
    rough, _ = one_round(prover, problem, [4e3], [3e6], Effort(0))
    assert one_round(prover, problem, [4e5], [100], Effort(0))[0] == rough
    assert one_round(prover, problem, [4e5], [100], Effort(1e6))[0] != rough


def test_the_error_is_shared_out_at_the_least_cost():
    noises, costs = np.array([4.0, 0.1, 9.0, 0.0]), np.array([1.0, 30.0, 2.0, 5.0])
    sizes = _cheapest(noises, costs, 0.03)[:3]
    assert np.sqrt(noises[:3] / sizes).sum() == pytest.approx(0.03)
    errors = 0.03 * np.random.default_rng(0).dirichlet(np.ones(3), 5_000)
    assert 1 <= np.min(noises[:3] / errors**2 @ costs[:3]) / (sizes @ costs[:3]) < 1.01


@pytest.mark.parametrize(("weights", "memory_mb"), [("wc", None), (0.05, None), (0.3, None), (0.05, 8)])
def test_asking_for_more_never_gives_less(weights, memory_mb):
    graph, options = heavy_tailed(1_500, 5_000, weights), {"priority": range(900, 1_000), "threshold": 9}
    targets = [0.5, 0.8, 0.9, 0.95, 0.97]
    solutions = [impbench.solve(graph, 45, target=t, memory_mb=memory_mb, **options) for t in targets]
    ratios = [solution.ratio for solution in solutions]
    assert ratios == sorted(ratios)
    assert ratios[0] < ratios[-1]
    for target, solution in zip(targets, solutions, strict=True):
        assert (solution.details["stop"] == "target") == (solution.ratio >= target)


@pytest.mark.parametrize(("weights", "k"), [(0.02, 3), (0.12, 5), (0.12, 45), (0.3, 5)])
def test_any_number_of_threads_gives_the_same_answer(weights, k):
    graph, options = heavy_tailed(3_000, 12_000, weights), {"priority": range(900, 1_000), "threshold": 2}
    assert impbench.solve(graph, k, threads=3, **options) == impbench.solve(graph, k, **options)


def test_a_worse_round_takes_nothing_back(monkeypatch):
    graph, advance = heavy_tailed(500, 2_000), schedule.Schedule.advance
    usual = impbench.solve(graph, 50)

    def then_one_tiny_round(plans, *arguments):
        if not plans.plan.aim:
            return advance(plans, *arguments)
        last, plans.plan = plans.plan.limit, replace(plans.plan.scaled(0.001), limit="sample budget")
        return last

    monkeypatch.setattr(schedule.Schedule, "advance", then_one_tiny_round)
    longer = impbench.solve(graph, 50, target=0.999)
    assert longer.details["rounds"] == usual.details["rounds"] + 1
    assert (longer.seeds, longer.ratio, longer.upper_bound) == (usual.seeds, usual.ratio, usual.upper_bound)


def test_no_stream_serves_twice(monkeypatch):
    streams, key = Counter(), Sampler.key
    monkeypatch.setattr(
        Sampler, "key", lambda sampler, stream: streams.update([stream]) or key(sampler, stream)
    )
    groups = [impbench.Group(range(2_000, 2_200), 20), impbench.Group(range(2_100, 2_400), 20)]
    for weights in (0.03, 0.25):
        streams.clear()
        solution = impbench.solve(heavy_tailed(3_000, 15_000, weights), 45, groups=groups)
        assert solution.details["rounds"] >= 2
        assert max(streams.values()) == 1


def test_with_no_time_at_all_there_are_seeds_and_what_is_certain():
    solution = impbench.solve(
        heavy_tailed(500, 2_000), 5, priority=range(400, 420), threshold=2, time_limit=0
    )
    assert (solution.feasible, solution.details["stop"], solution.details["rounds"]) == (
        True,
        "time limit",
        0,
    )
    assert (solution.details["spread_lower_bound"], solution.upper_bound) == (5, 500)
    assert {0, 400, 401} <= set(solution.seeds)
    assert "Raise time_limit" in solution.message
    with pytest.raises(impbench.InputError, match="time_limit is -1"):
        impbench.solve(heavy_tailed(500, 2_000), 5, time_limit=-1)


def test_a_time_limit_lifts_the_sample_budget(monkeypatch):
    monkeypatch.setattr(schedule, "_WORK", 0)
    monkeypatch.setattr(schedule, "_WORK_PER_ARC", 0)
    graph = heavy_tailed(500, 2_000)
    short, patient = (impbench.solve(graph, 50, target=0.98, time_limit=limit) for limit in (None, 1e6))
    assert (short.details["stop"], patient.details["stop"]) == ("sample budget", "target")
    assert "time_limit" in short.message


def test_a_loose_relaxation_ends_the_search_and_is_named():
    """Any 60 of 120 nodes cover three quarters of the 2,000 random pairs, and halves of them cover all."""
    pairs = np.random.default_rng(0).integers(120, size=(2_000, 2)).tolist()
    graph = graph_of(2_120, {(u, 120 + i): 1.0 for i, pair in enumerate(pairs) for u in pair})
    solution = impbench.solve(graph, 60, time_limit=1e6)
    assert (solution.details["stop"], 0.75 < solution.ratio < 0.95) == ("relaxation gap", True)
    assert solution.details["rounds"] <= 3
    assert "more samples would not" in solution.message


def test_progress_shows_the_spread_and_the_ratio_as_they_grow():
    heard = []
    with progress.listening(heard.append):
        impbench.solve(heavy_tailed(500, 2_000), 50, target=0.99)
    ratios = [float(line.split("ratio ≥ ")[1][:5]) for line in heard if line.startswith("spread ≥ ")]
    assert ratios == sorted(ratios)
    assert len(set(ratios)) >= 2
