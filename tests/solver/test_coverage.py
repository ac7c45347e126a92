"""Greedy, swaps and the dual bound against plain versions and the integer program."""

import itertools

import numpy as np
import pytest
from oracle import graph_of, heavy_tailed, plain_greedy, sets_of

import impbench
from impbench._algorithms.lagrange import few_seeds
from impbench._algorithms.lagrange.branching import Branching
from impbench._algorithms.lagrange.few_seeds import FewSeeds
from impbench._algorithms.lagrange.relaxation import Relaxation
from impbench._algorithms.lagrange.search import SampleProblem, best_nodes
from impbench._algorithms.lagrange.swaps import Choice
from impbench._base.memory import Budget
from impbench._core.coverage import cover as covers
from impbench._core.coverage import kernels
from impbench._core.coverage.greedy import select
from impbench._core.coverage.program import IntegerProgram
from impbench._core.problem import even_sets, make_problem, random_sets
from impbench._core.tally import Tally
from impbench._diffusion.sampler import Roots


@pytest.mark.parametrize("weights", ["wc", 0.25])
@pytest.mark.parametrize("k", [1, 7, 60])
def test_greedy_on_candidates_equals_greedy_on_all_nodes(weights, k):
    sample = random_sets(make_problem(heavy_tailed(400, 1_500, weights), k), "a")
    for size in (30, 400, 2_000):
        sample.grow(size)
        picks, covered, bound = plain_greedy(sets_of(sample), 400, k)
        chosen = select(sample, k, bound=True)
        assert chosen.seeds[: len(picks)].tolist() == picks
        assert chosen.covered.tolist() == covered
        assert chosen.optimum_at_most == bound
        assert len(set(chosen.seeds.tolist())) == k
        assert impbench.greedy(impbench.Sample(sample), k).tolist() == chosen.seeds.tolist()


def test_greedy_stops_once_it_covers_enough():
    sample = random_sets(make_problem(heavy_tailed(400, 1_500), 50), "a")
    sample.grow(2_000)
    chosen = select(sample, 50, enough=600)
    assert chosen.covered[-2] < 600 <= chosen.covered[-1] == sample.covered(chosen.seeds)


def samples_for(problem, groups, stream):
    rooted = (even_sets(problem, f"{stream}/group {i}", group.nodes) for i, group in enumerate(groups))
    return [even_sets(problem, f"{stream}/spread"), *rooted]


def search_on(kind, samples, k, incumbent, n_candidates):
    tallies, prices = list(map(Tally.of, samples)), np.zeros(len(samples) - 1)
    heaviest = best_nodes(tallies[:1], tallies[0].counts, n_candidates, 0)
    own = [np.argsort(-tally.counts, kind="stable")[: 2 * k] for tally in tallies[1:]]
    return kind(
        tallies, k, prices, np.unique([*heaviest, *incumbent, *np.ravel(own)]).astype(np.int32), Budget(99)
    )


def program_on(samples, k):
    return IntegerProgram(list(map(Tally.of, samples)), k, 60, Budget(99))


def instance(seed, n=12, weights="wc", k=3):
    rng = np.random.default_rng(seed)
    groups = [impbench.Group(rng.choice(n, 5, replace=False), 1) for _ in range(1 + seed % 2)]
    problem = make_problem(heavy_tailed(n, 3 * n, weights, seed), k, groups=groups, seed=seed)
    samples = samples_for(problem, problem.groups, "test")
    for sample in samples:
        sample.grow(240)
    return samples, rng.uniform(1, 3.6, len(groups))


def best_subset(samples, needs, k=3):
    values = np.array(
        [[s.estimate(seeds) for s in samples] for seeds in itertools.combinations(range(12), k)]
    )
    return max(values[np.all(values[:, 1:] >= needs, axis=1), 0], default=None)


def level(needs):
    return [np.full(6, need) for need in needs]


@pytest.mark.parametrize("seed", range(24))
def test_search_and_bounds_bracket_the_best_subset(seed):
    samples, needs = instance(seed)
    best = best_subset(samples, needs)
    # Few candidates, so that the bound must also answer for the nodes left out.
    search, few = (
        search_on(kind, samples, 3, select(samples[0], 3).seeds, 1) for kind in (SampleProblem, FewSeeds)
    )
    program = program_on(samples, 3)
    floors = level(needs)
    for optimiser in (search, few, program):
        found = optimiser.solve(needs)
        assert [found.spread, *found.reaches] == pytest.approx([s.estimate(found.seeds) for s in samples])
        if best is not None:
            assert optimiser.bound(floors, 0.001) >= best - 1e-6
            assert not optimiser.unreachable(floors)
    if best is None:
        assert program.unreachable(floors)
    else:
        assert found.spread == pytest.approx(best)
        assert program.bound(floors, 0) == pytest.approx(best)


def covered_by(cover, chosen):
    sets = np.split(cover.members, cover.offsets[1:-1])
    hit = [bool({*members.tolist()} & {*chosen}) for members in sets[: len(cover.kinds)]]
    return cover.alone[:, chosen].sum(axis=1) + np.bincount(cover.kinds, cover.copies * hit, len(cover.alone))


@pytest.mark.parametrize("hashing", ["good", "all alike"])
def test_a_cover_counts_as_the_sets_do_however_it_is_merged_and_narrowed(monkeypatch, hashing):
    monkeypatch.setattr(covers, "_LEAST_PART", 1)
    if hashing == "all alike":
        monkeypatch.setattr(kernels, "_hash", lambda *arrays: arrays[-1].fill(7))
    samples, _ = instance(1, weights=0.3)
    for size in (480, 2_400):
        for sample in samples:
            sample.grow(size)
    whole = covers.cover_of(list(map(Tally.of, samples)), np.arange(1, 12, dtype=np.int32), Budget(99))
    assert (whole.copies.max() > 50) or hashing == "all alike"
    for cover in (whole, covers.narrowed(whole, np.array([0, 2, 3, 7, 10], np.int32))):
        for chosen in map(list, itertools.combinations(range(len(cover.nodes)), 2)):
            assert covered_by(cover, chosen).tolist() == [s.covered(cover.nodes[chosen]) for s in samples]


@pytest.mark.parametrize("weights", ["wc", 0.4])
def test_branching_under_a_plane_finds_the_best_subset(weights):
    narrower = 0
    for seed in range(20):
        samples, needs = instance(seed, weights=weights, k=4)
        best, scales = best_subset(samples, needs, 4), np.array([sample.scale for sample in samples])
        cover = covers.cover_of(list(map(Tally.of, samples)), np.arange(12, dtype=np.int32), Budget(99))
        relaxation, kinds = Relaxation(cover, Choice.empty(cover), 4), np.eye(len(samples))
        plane = [relaxation.tighten(scales * [1, *[0.1] * len(needs)])[0] for _ in range(9)][-1]
        search = Branching(cover, 4, needs / scales[1:], kinds, 1, Budget(99))
        assert search.run(round(best / scales[0]) - seed % 4, 1e9, plane)[0]
        assert samples[0].estimate(np.flatnonzero(search.best)) == pytest.approx(best)
        assert search.unbeaten * scales[0] == pytest.approx(best + scales[0])
        # With no steps, a search finishes only if the root rules out every candidate.
        higher = Branching(cover, 4, needs / scales[1:], kinds, 1, Budget(99))
        narrower += (
            higher.run(1.08 * best / scales[0], 0, plane)[0] > higher.run(1.08 * best / scales[0], 0, None)[0]
        )
    assert narrower >= 10


def test_a_threshold_between_two_whole_seeds_is_rounded_up(monkeypatch):
    """T = 1.5 takes two of the three seeds. Fractional seeds would keep half a hub more."""
    monkeypatch.setattr(FewSeeds, "_finishes", lambda *_: False)
    arcs = {(hub, 10 + 10 * hub + leaf): 1 for hub in range(3) for leaf in range(9)}
    problem = make_problem(graph_of(40, arcs), 3, priority=[5, 6, 7], threshold=1.5)
    samples = samples_for(problem, problem.groups, "test")
    for sample in samples:
        sample.grow(120)
    few = search_on(FewSeeds, samples, 3, np.arange(3), 40)
    assert few.solve(np.array([1.5])).spread == pytest.approx(12)
    assert few.bound(level([1.5]), 0.001, 12.5) == pytest.approx(12.1, abs=0.1)
    assert few.relaxed >= 16.5 - 1e-6


@pytest.mark.parametrize("probe_steps", [0, 1e8])
@pytest.mark.parametrize("k", [1, 2, 4])
def test_few_seeds_are_searched_in_full(monkeypatch, k, probe_steps):
    monkeypatch.setattr(few_seeds, "_PROBE_STEPS", probe_steps)
    for seed in range(30):
        samples, needs = instance(seed, k=k)
        needs *= 1.3 if k == 4 else 0.8
        best, few = best_subset(samples, needs, k), search_on(FewSeeds, samples, k, np.arange(k), 12)
        found = few.solve(needs)
        assert bool(few.unreachable(level(needs))) == (best is None)
        if best is not None:
            assert np.all(found.reaches >= needs)
            assert 0.998 * best <= found.spread <= few.bound(level(needs), 0) + 1e-9 <= 1.002 * best


@pytest.mark.parametrize("probe_steps", [0, 1e8])
def test_a_full_search_answers_for_the_nodes_left_out_and_for_running_out_of_work(monkeypatch, probe_steps):
    monkeypatch.setattr(few_seeds, "_PROBE_STEPS", probe_steps)
    # Node 2 is neither best for the spread nor for the group, but only it meets the need and spreads far.
    arcs = {(0, v): 1 for v in range(10, 30)} | {(2, v): 1 for v in [*range(30, 40), 5, 6]}
    arcs |= {(hub, v): 1 for hub in (1, 3) for v in (5, 6, 7)}
    problem, needs = make_problem(graph_of(40, arcs), 1, priority=[5, 6, 7], threshold=2), np.array([2.0])
    samples = samples_for(problem, problem.groups, "test")
    for sample in samples:
        sample.grow(120)
    narrow, idle = (search_on(FewSeeds, samples, 1, np.array([0]), size) for size in (1, 40))
    idle.steps = 0
    assert 2 not in narrow.cover.nodes
    for few in (narrow, idle):
        few.solve(needs)
        assert few.bound(level(needs), 0) >= 13 - 1e-9
        assert not few.unreachable(level(needs))


@pytest.mark.parametrize("kind", [SampleProblem, FewSeeds])
def test_the_bound_holds_for_rising_floors_and_gains_from_them(kind):
    tighter = 0
    for seed in range(120):
        samples, needs = instance(seed)
        floors = [need + np.array([0, 0.3, 0.65, 1.05]) for need in needs]
        search = search_on(kind, samples, 3, select(samples[0], 3).seeds, 12)
        search.solve(needs + 0.6)
        best = 0
        for seeds in itertools.combinations(range(12), 3):
            if all(
                sample.estimate(seeds) >= floor[np.isin(seeds, sample.roots.pool).sum()]
                for sample, floor in zip(samples[1:], floors, strict=True)
            ):
                best = max(best, samples[0].estimate(seeds))
        bound = search.bound(floors, 0.001)
        assert not best or bound >= best - 1e-6
        assert not (best and search.unreachable(floors))
        tighter += bound < search.bound(level(needs), 0.001) - 0.01
    assert tighter >= 3


@pytest.mark.parametrize(("seed", "weights"), [(0, "wc"), (1, "wc"), (2, 0.3), (3, 0.3)])
def test_the_search_comes_near_the_integer_program_and_the_dual_stays_above(seed, weights):
    samples, needs = instance(seed, n=150, weights=weights, k=8)
    best = program_on(samples, 8).solve(needs)
    search = search_on(SampleProblem, samples, 8, select(samples[0], 8).seeds, 150)
    found = search.solve(needs)
    assert np.all(found.reaches >= needs)
    assert samples[0].estimate(found.seeds) >= 0.96 * best.spread
    assert best.spread - 1e-6 <= search.bound(level(needs), 0.001) <= 1.06 * best.spread


@pytest.mark.parametrize("kind", [SampleProblem, FewSeeds])
def test_stand_ins_guide_the_search_and_never_the_bound(kind):
    """The stand-ins say that only node 0 covers the 60 sets set aside. Node 1 may cover them as well."""
    counts, roots = np.array([10, 30, 5, 5], np.int32), Roots.among(None, 4)
    tally = Tally(roots, 400, 0, counts, [], settled=60, stand_ins=~np.zeros(3, np.int32))
    search = kind([tally], 1, np.zeros(0), np.arange(4, dtype=np.int32), Budget(9))
    found = search.solve(np.zeros(0))
    assert (found.seeds.tolist(), found.spread) == ([0], pytest.approx(0.7))
    assert search.bound([], 0.001) == pytest.approx(0.9, abs=0.01)


def test_a_search_that_runs_out_claims_nothing():
    samples, _ = instance(0)
    few = search_on(FewSeeds, samples, 3, np.arange(3), 12)
    poor, few.steps = few.solve(np.array([5.0])), 0
    best = best_subset(samples, np.zeros(1))
    assert few.bound(level([0.0]), 0.001) >= best > 1.03 * poor.spread
