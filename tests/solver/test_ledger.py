"""Every bound that a claim rests on is paid for, once, and all that is paid stays within δ."""

import itertools
import math
import sys

import pytest
from oracle import graph_of, heavy_tailed

import impbench
from impbench import Group
from impbench._algorithms.lagrange.samples import Samples
from impbench._algorithms.lagrange.schedule import Schedule
from impbench._core import bounds
from impbench._core.ledger import Ledger

DELTA = 0.2
BOUNDS = [
    "chance_lower",
    "chance_upper",
    "counts_lower",
    "mean_lower",
    "martingale_lower",
    "martingale_upper",
]
#: They size a test, and claim nothing.
FORECASTS = {"forecast_margin", "_reverse_plan", "_enough", "sets_to_cover"}


class Receipt(float):
    """An a = ln(1/δ') that knows how many events it was bought for."""

    uses = ceilings = first_look = 0


@pytest.fixture
def receipts(monkeypatch):
    issued, spend = [], Ledger.spend

    def spending(ledger, events=1):
        issued.append(Receipt(spend(ledger, events)))
        issued[-1].events = events
        return issued[-1]

    def audited(bound):
        def checked(*arguments):
            frame, callers = sys._getframe(), set()
            while frame := frame.f_back:
                callers.add(frame.f_code.co_name)
            if not callers & FORECASTS:
                assert isinstance(arguments[-1], Receipt), f"{bound.__name__} was not paid for"
                if bound.__name__ == "mean_lower":
                    # A later look at the same cascades and more is the same event.
                    arguments[-1].first_look = arguments[-1].first_look or arguments[1].sum()
                    if arguments[1].sum() > arguments[-1].first_look:
                        return bound(*arguments)
                # IGS has two ceilings for the optimum's coverage, which is one event.
                arguments[-1].uses += bound.__name__ != "martingale_upper" or not arguments[-1].ceilings
                arguments[-1].ceilings += bound.__name__ == "martingale_upper"
            return bound(*arguments)

        return checked

    monkeypatch.setattr(Ledger, "spend", spending)
    assert impbench.solve and impbench.frontier and impbench.maximin
    for name in BOUNDS:
        bound = getattr(bounds, name)
        for module in [module for key, module in sys.modules.items() if key.startswith("impbench.")]:
            if getattr(module, name, None) is bound:
                monkeypatch.setattr(module, name, audited(bound))
    return issued


def assert_within_budget(receipts, answers=1):
    assert sum(receipt.uses for receipt in receipts) >= 2
    assert all(receipt.uses <= receipt.events for receipt in receipts)
    assert sum(receipt.events * math.exp(-receipt) for receipt in receipts) <= answers * DELTA * (1 + 1e-9)


def test_a_ledger_refuses_to_overspend():
    ledger = Ledger(0.3)
    first, second = ledger.part(1, 3), ledger.part(2, 3)
    with pytest.raises(AssertionError, match="overspent"):
        ledger.part(1, 1_000)
    assert (first.quote(4), first.spend(4)) == pytest.approx((math.log(40), math.log(40)))
    with pytest.raises(AssertionError, match="overspent"):
        first.spend()
    assert second.quote_next(3) == pytest.approx(math.log(30))
    assert [second.next().delta for _ in range(3)] == pytest.approx([0.1, 0.2 / 6, 0.2 / 12])
    assert sum(second.next().delta for _ in range(500)) < 0.2 / 4
    with pytest.raises(AssertionError, match="overspent"):
        second.spend()


@pytest.mark.parametrize("algorithm", ["lagrange", "exact", "igs", "ig", "degree"])
@pytest.mark.parametrize("threshold", [4.5, 19], ids=["feasible", "infeasible"])
def test_one_solution_spends_one_delta(receipts, algorithm, threshold):
    """With groups that ask for nothing, and are bounded all the same."""
    groups = [
        Group(range(30, 50), threshold),
        Group(range(45, 60), 2.5),
        Group(range(20)),
        Group(range(9, 40)),
    ]
    options = {"exact": {"sets": 300}, "lagrange": {"target": 0.98}}.get(algorithm, {})
    solution = impbench.solve(
        heavy_tailed(60, 150), 5, groups=groups, algorithm=algorithm, delta=DELTA, **options
    )
    assert (solution.status == "infeasible") == (threshold == 19)
    assert_within_budget(receipts)


def test_forward_cascades_and_a_core_are_paid_for(receipts):
    weak = impbench.solve(heavy_tailed(9_000, 20_000, 0.03), 3, delta=DELTA)
    assert weak.details["held_out_cascades"]
    assert_within_budget(receipts)
    receipts.clear()
    groups = [Group(range(2_000, 2_200), 20), Group(range(2_100, 2_400), 20)]
    impbench.solve(heavy_tailed(3_000, 15_000, 0.25), 3, groups=groups, delta=DELTA)
    assert_within_budget(receipts)


def test_the_fallback_to_igs_is_paid_for_and_bounds_the_spread(receipts, monkeypatch):
    pilot = Samples.__init__

    def starved(samples, *arguments):
        pilot(samples, *arguments)
        samples.first_sizes[:] = 12

    monkeypatch.setattr(Samples, "__init__", starved)
    monkeypatch.setattr(Schedule, "advance", lambda *_: "memory budget")
    graph = graph_of(400, {(0, leaf): 0.5 for leaf in range(1, 41)})
    solution = impbench.solve(graph, 1, priority=range(1, 11), threshold=3, delta=DELTA)
    assert (solution.seeds, solution.details["from"]) == ([0], "igs")
    assert 0.5 * 21 <= solution.details["spread_lower_bound"] <= 21 <= solution.upper_bound
    assert solution.ratio == solution.details["spread_lower_bound"] / solution.upper_bound
    # Every series starts with half of its part, and no part is above a quarter.
    assert max(receipt.events * math.exp(-receipt) for receipt in receipts) <= DELTA / 8 * (1 + 1e-9)
    assert_within_budget(receipts)


def test_each_point_of_a_frontier_spends_one_delta(receipts):
    impbench.frontier(heavy_tailed(60, 150), 5, priority=range(30, 50), thresholds=[3, 5, 6], delta=DELTA)
    assert_within_budget(receipts, answers=3)


def test_a_round_that_did_not_fit_is_paid_for(receipts, monkeypatch):
    draw, calls = Samples.draw, itertools.count()

    def refusing_the_first(samples, requests):
        draw(samples, requests)
        if not next(calls):
            raise impbench.BudgetError("It does not fit.")

    monkeypatch.setattr(Samples, "draw", refusing_the_first)
    impbench.solve(heavy_tailed(60, 150), 5, target=0.5, delta=DELTA)
    assert math.exp(-receipts[0]) == pytest.approx(DELTA / 4 / 6)


def test_a_proof_names_one_group_or_all():
    """Only a and b clash, but which subset a sample points to is no event that was paid for."""
    groups = [Group([7, 8], 2, name="a"), Group([9], 1, name="b"), Group([7], 1, name="c")]
    for algorithm in ("lagrange", "exact", "degree"):
        solution = impbench.solve(graph_of(10, {(0, 1): 0.5}), 2, groups=groups, algorithm=algorithm)
        assert solution.status == "infeasible"
        assert all(f"'{name}'" in solution.message for name in "abc")
    groups = [Group(range(30), 30, name="a"), Group(range(30, 50), 20, name="b"), Group([0], 1, name="c")]
    assert "'c'" in impbench.solve(graph_of(90, {(60, 61): 0.5}), 45, groups=groups).message


@pytest.mark.parametrize("question", ["maximin", "fewest_seeds"])
def test_the_questions_about_groups_pay_for_every_bound(receipts, question):
    groups = [Group(range(start, start + 30), share=0.2) for start in (0, 100, 200)]
    budget = [5] if question == "maximin" else []
    getattr(impbench, question)(heavy_tailed(300, 600), *budget, groups=groups, delta=DELTA, target=0.5)
    assert_within_budget(receipts)
