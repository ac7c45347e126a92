"""Each way of sampling against exact truth, at a δ so large that a wrong bound shows."""

import math
from collections import Counter

import numpy as np
import pytest
from oracle import Truth, allowed_failures, graph_of, heavy_tailed, random_arcs, weighted_cascade

import impbench
from impbench._core import held_out
from impbench._core.certify import Certifier
from impbench._core.held_out import HeldOut, Question
from impbench._core.ledger import Ledger
from impbench._core.problem import even_sets, make_problem, sampler_of
from impbench._core.prover import spread_ceiling
from impbench._core.tally import Anchors, Sieve, Tally
from impbench._diffusion import batch as batches
from impbench._diffusion.batch import Batch

ARCS = {
    (0, 1): 0.5,
    (1, 2): 0.4,
    (0, 3): 1.0,
    (3, 4): 0.3,
    (5, 4): 0.6,
    (5, 6): 0.7,
    (2, 5): 0.3,
    (6, 7): 0.5,
}
SEEDS, GROUP = np.array([0], np.int32), np.array([0, 2, 3, 4, 6], np.int32)


def listed(chunks):
    entries = np.concatenate([np.empty(0, np.int32), *chunks])
    return [
        [*part[:-1].tolist(), int(~part[-1])]
        for part in np.split(entries, np.flatnonzero(entries < 0) + 1)[:-1]
    ]


def flags(n, nodes):
    return np.isin(np.arange(n), nodes).astype(np.uint8)


@pytest.fixture
def counting_lone_sets(monkeypatch):
    monkeypatch.setattr(batches, "_WORTH_COUNTING", math.inf)


@pytest.mark.usefixtures("counting_lone_sets")
@pytest.mark.parametrize(
    ("model", "weights"),
    [("ic", "wc"), ("ic", 0.15), ("ic", 0.8), ("ic", "file"), ("lt", 0.15), ("lt", "file")],
)
def test_counting_lone_sets_keeps_the_exact_distribution(model, weights):
    arcs, turns = random_arcs(np.random.default_rng(1), 6, 10, model), 8_000
    graph = graph_of(6, arcs, weights)
    arcs = (
        weighted_cascade(arcs)
        if weights == "wc"
        else arcs
        if weights == "file"
        else dict.fromkeys(arcs, weights)
    )
    batch = Batch(sampler_of(make_problem(graph, 1, model=model)), "test", None, 6 * turns)
    seen = Counter((members[0], frozenset(members)) for members in listed(batch.chunks()))
    seen.update({(root, frozenset([root])): int(count) for root, count in enumerate(batch.lone)})
    for root, chances in enumerate(Truth(6, arcs, model).reached_from):
        assert sum(seen[root, found] for found in chances) == turns
        for found, chance in chances.items():
            assert (
                abs(seen[root, found] - turns * chance)
                <= 4.5 * math.sqrt(abs(turns * chance * (1 - chance))) + 2
            )


@pytest.mark.usefixtures("counting_lone_sets")
@pytest.mark.parametrize("weights", [0.002, 0.05])
def test_a_hub_that_is_made_to_throw_a_dart_throws_the_right_number(weights):
    graph = graph_of(301, {(u, 0): 1 for u in range(1, 301)}, weights)
    batch = Batch(sampler_of(make_problem(graph, 1)), "test", np.array([0], np.int32), 20_000)
    sizes = np.array([*map(len, listed(batch.chunks())), *[1] * batch.lone[0]]) - 1
    assert len(sizes) == 20_000
    assert (sizes.mean(), sizes.var()) == pytest.approx(
        (300 * weights, 300 * weights * (1 - weights)), rel=0.04
    )


def test_a_tally_counts_every_set_once_and_keeps_what_links_the_shortlist():
    sampler = sampler_of(make_problem(heavy_tailed(300, 1_500, 0.15), 1))
    core, anchors, shortlist = {0}, {3, 4, 5, 6, 7}, set(range(1, 60))
    sieve = Sieve(flags(300, [0]), Anchors(np.array([*anchors]), 2, 7), flags(300, [*shortlist]))
    tally, batch = (
        Tally.drawn(sampler, "a", None, 30_000, sieve),
        Batch(sampler, "a", None, 30_000, sieve.core),
    )
    free = [members for members in listed(batch.chunks()) if not core & {*members}]
    settled = [members for members in free if len(members) > 12 and len(anchors & {*members}) >= 2]
    kept = [members for members in free if members not in settled]
    assert (tally.absorbed + len(free) + batch.lone.sum(), tally.settled) == (30_000, len(settled))
    assert min(tally.absorbed, tally.settled - 7) > 0
    assert listed([tally.stand_ins]) == settled[:7]
    assert tally.counts.tolist() == (np.bincount(np.concatenate(kept), minlength=300) + batch.lone).tolist()
    links = [[v for v in members if v in shortlist] for members in kept]
    assert listed(tally.chunks) == [link for link in links if len(link) > 1]


@pytest.mark.parametrize("way", ["sets", "lone sets", "core", "cascades"])
@pytest.mark.parametrize("model", ["ic", "lt"])
def test_held_out_bounds_fail_within_delta_and_are_not_idle(monkeypatch, way, model):
    truth, delta, trials = Truth(8, ARCS, model), 0.5, 150
    monkeypatch.setattr(held_out, "_STEPS_PER_ENTRY", 1e9 if way == "cascades" else 1e-9)
    monkeypatch.setattr(batches, "_WORTH_COUNTING", math.inf if way in ("lone sets", "core") else 0)
    monkeypatch.setattr(held_out, "_LEAK_SHARE", 0.1)
    monkeypatch.setattr(HeldOut, "_work_per_whole_set", lambda *_: 100)
    # The seed reaches this core once in twenty cascades, so taking it on trust would be far off.
    core = flags(8, [5, 6]) if way == "core" else None
    tests = HeldOut(sampler_of(make_problem(graph_of(8, ARCS), 1, model=model)), "test", SEEDS, 3, core)
    exact = np.array([truth.spread(SEEDS), truth.spread(SEEDS, GROUP)])
    questions = [Question(None, exact[0], 8_000, 9), Question(GROUP, exact[1], 5_000, 9)]
    means, lower = np.array([tests.test(questions, Ledger(delta)) for _ in range(trials)]).T
    assert bool(tests.cascades_run) == (way == "cascades")
    assert (tests.sets_drawn > 13_000 * trials) == (way == "core")
    assert means.mean(axis=1) == pytest.approx(exact, rel=0.012)
    assert np.any(exact < lower.T, axis=1).sum() <= 0.3 * trials
    assert lower.mean(axis=1) == pytest.approx(exact, rel=0.15 if way == "core" else 0.04)
    assert np.all(lower < means)


def test_cascades_may_stop_at_a_goal_and_seldom_reach_a_false_one(monkeypatch):
    monkeypatch.setattr(held_out, "_STEPS_PER_ENTRY", 1e9)
    exact, delta, trials = Truth(8, ARCS).spread(SEEDS), 0.2, 200
    tests = HeldOut(sampler_of(make_problem(graph_of(8, ARCS), 1)), "test", SEEDS, 3, None)

    def bounds_and_runs(goal):
        before, question = tests.cascades_run, Question(None, exact, 8_000, 9, goal)
        lower = [tests.test([question], Ledger(delta))[0].lower_bound for _ in range(trials)]
        return np.array(lower), tests.cascades_run - before

    (easy, few), (false, many) = bounds_and_runs(0.95 * exact), bounds_and_runs(1.0001 * exact)
    assert np.all(easy >= 0.95 * exact)
    assert few < many / 2
    assert np.sum(easy > exact) <= np.sum(false > exact) <= delta * trials


@pytest.mark.usefixtures("counting_lone_sets")
def test_a_leak_is_bounded_and_lone_sets_leak_too(monkeypatch):
    """The leak's few sets are nearly all of the error here. Nothing reaches the core's node 8."""
    monkeypatch.setattr(held_out, "_STEPS_PER_ENTRY", 1e-9)
    monkeypatch.setattr(held_out, "_LEAK_SHARE", 3)
    monkeypatch.setattr(HeldOut, "_work_per_whole_set", lambda *_: 100)
    exact, trials = Truth(9, ARCS).spread(SEEDS), 100
    tests = HeldOut(sampler_of(make_problem(graph_of(9, ARCS), 1)), "test", SEEDS, 3, flags(9, [5, 6, 8]))
    means, lower = np.array(
        [tests.test([Question(None, exact, 9_000, 9)], Ledger(0.2))[0] for _ in range(trials)]
    ).T
    assert means.mean() == pytest.approx(exact, rel=0.03)
    assert np.sum(lower > exact) <= 0.1 * trials < np.sum(means > exact + 0.1)


def test_the_ceiling_holds_for_fixed_seeds_and_counts_their_own_sets_as_certain():
    graph, delta, trials = graph_of(12, {(0, leaf): 0.5 for leaf in range(6, 12)}), 0.3, 300
    sampler, seeds = sampler_of(make_problem(graph, 6)), range(6)
    ceilings = []
    for trial in range(trials):
        tally = Tally.drawn(sampler, f"trial {trial}", None, 1_200, Sieve())
        ceilings.append(
            spread_ceiling(tally, tally.counts[:6].sum() * tally.scale, len(seeds), -math.log(delta))
        )
    assert 0.02 * trials < np.sum(np.array(ceilings) < 9) <= 0.15 * trials
    assert spread_ceiling(tally, 6, 6, 5) < 6.06


def test_a_prefix_is_certified_within_delta_though_the_sets_choose_it():
    """Each seed adds a little, so the shortest start that looks enough is often a lucky one."""
    arcs = {(u, v): 0.01 for u in range(30) for v in (30, 31)}
    problem, delta, trials = make_problem(graph_of(32, arcs), 30, priority=[30, 31], threshold=0.3), 0.6, 200
    order, failures = np.arange(30, dtype=np.int32), 0
    for trial in range(trials):
        certifier = Certifier(problem, Ledger(delta), f"trial {trial}")
        length, reach = certifier.shortest_certified(order, problem.groups[0], 2_000, 0)
        assert reach.certified
        failures += reach.reach_lower_bound > 2 * (1 - 0.99**length)
    assert failures <= allowed_failures(trials, delta / 2 / 31)


def test_a_sample_that_did_not_fit_is_drawn_again_with_the_same_numbers():
    """Else a frontier could draw one round twice, and pay for it once."""
    problem = make_problem(heavy_tailed(800, 5_000, 0.3), 1, memory_mb=40)
    first, second, budget = even_sets(problem, "a"), even_sets(problem, "a"), sampler_of(problem).budget
    first.grow(4_000)
    hold, budget.hold = (
        budget.hold,
        lambda *_: (_ for _ in ()).throw(impbench.BudgetError("It does not fit.")),
    )
    with pytest.raises(impbench.BudgetError):
        second.grow(4_000)
    budget.hold = hold
    second.grow(4_000)
    assert np.array_equal(first.sets()[1], second.sets()[1])
