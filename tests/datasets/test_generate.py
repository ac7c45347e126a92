import numpy as np
import pytest

from impbench import InputError
from impbench._graph import generate
from impbench._graph.generate import generate_arcs, generate_graph


def pairs(batches):
    return [pair for batch in batches for pair in zip(batch.sources, batch.targets, strict=True)]


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(("n", "m"), [(3, 2), (5, 10), (40, 780), (500, 100), (2000, 20_000)])
def test_the_arcs_are_as_many_as_asked_and_distinct(monkeypatch, n, m, directed):
    monkeypatch.setattr(generate, "_BATCH", 300)
    batches = generate_arcs(n, m, 1, directed)
    listed = pairs(batches)
    arcs = listed if directed else listed + [(v, u) for u, v in listed]
    assert len(arcs) == len(set(arcs)) == m
    assert all(u != v and 0 <= u < n and 0 <= v < n for u, v in arcs)
    assert {ends.dtype for batch in batches for ends in batch[:2]} == {np.dtype(np.int32)}


def test_the_seed_decides_the_graph():
    assert pairs(generate_arcs(100, 400, 5)) == pairs(generate_arcs(100, 400, 5))
    assert pairs(generate_arcs(100, 400, 5)) != pairs(generate_arcs(100, 400, 6))


@pytest.mark.parametrize("directed", [True, False])
def test_degrees_follow_a_power_law_and_hubs_are_scattered(directed):
    graph = generate_graph(50_000, 500_000, directed=directed)
    for degrees in (graph.in_degrees(), graph.out_degrees()):
        tail = degrees[degrees >= 30]
        hill_exponent = 1 + len(tail) / np.log(tail / 29.5).sum()
        assert 2.3 < hill_exponent < 2.55
        hubs = np.argsort(degrees)[-400:]
        assert np.bincount(hubs * 4 // graph.n_nodes, minlength=4).min() > 70


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [((1, 1), "number of nodes"), ((10, 46), "from 1 to 45"), ((10, 5, 0, True, "file"), "no file")],
)
def test_impossible_requests_are_refused(arguments, advice):
    with pytest.raises(InputError, match=advice):
        generate_graph(*arguments)
