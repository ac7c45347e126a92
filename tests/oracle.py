"""Slow, obvious models of the problem. They share no code with the library."""

import itertools
import math
from collections import Counter, defaultdict

import numpy as np

from impbench._graph.build import Arcs, build_graph
from impbench._graph.labels import Labels


def graph_of(n, arcs, weights="file"):
    """A library graph on nodes 0 to n − 1 from {(source, target): probability}."""
    ends = np.array(list(arcs), np.int32).reshape(-1, 2)
    batch = Arcs(ends[:, 0], ends[:, 1], np.array(list(arcs.values()), float))
    return build_graph([batch], Labels.of(np.arange(n)), n, weights=weights)


def random_arcs(rng, n, count, model="ic"):
    pairs = [(u, v) for u in range(n) for v in range(n) if u != v]
    chosen = [pairs[i] for i in rng.choice(len(pairs), min(count, len(pairs)), replace=False)]
    arcs = {pair: float(rng.choice([rng.uniform(0.05, 0.95), 1.0], p=[0.85, 0.15])) for pair in chosen}
    if model == "lt":
        totals = Counter()
        for (_, v), weight in arcs.items():
            totals[v] += weight
        arcs = {(u, v): weight / max(totals[v], 1) for (u, v), weight in arcs.items()}
    return arcs


def weighted_cascade(arcs):
    degree = Counter(v for _, v in arcs)
    return {(u, v): 1 / degree[v] for u, v in arcs}


class Truth:
    """Exact spreads, from every live-edge world."""

    def __init__(self, n, arcs, model="ic"):
        self.n = n
        #: For each node, the chance of each set of nodes that reach it.
        self.reached_from = [defaultdict(float) for _ in range(n)]
        for world in itertools.product(*self._options(n, arcs, model)):
            chance = math.prod(p for _, p in world)
            live = [arc for arc, _ in world if arc]
            for node in range(n):
                self.reached_from[node][self._ancestors(node, live)] += chance

    @staticmethod
    def _options(n, arcs, model):
        rows = (
            [[arc] for arc in arcs] if model == "ic" else [[a for a in arcs if a[1] == v] for v in range(n)]
        )
        for row in rows:
            options = [(arc, arcs[arc]) for arc in row] + [(None, 1 - sum(arcs[arc] for arc in row))]
            yield [(arc, p) for arc, p in options if p > 1e-12]

    @staticmethod
    def _ancestors(node, live):
        found = {node}
        while new := {u for u, v in live if v in found} - found:
            found |= new
        return frozenset(found)

    def spread(self, seeds, nodes=None):
        nodes = range(self.n) if nodes is None else nodes
        return sum(
            p for v in nodes for found, p in self.reached_from[v].items() if not found.isdisjoint(seeds)
        )

    def feasible(self, seeds, groups):
        return all(self.spread(seeds, nodes) >= threshold - 1e-9 for nodes, threshold in groups)

    def optimum(self, k, groups=()):
        """The best feasible spread, or None."""
        subsets = itertools.combinations(range(self.n), k)
        return max((self.spread(seeds) for seeds in subsets if self.feasible(seeds, groups)), default=None)


def simulate_thresholds(n, arcs, seeds, rng):
    """One Linear Threshold cascade, by its definition."""
    thresholds, active = rng.random(n), set(seeds)
    while True:
        pressure = Counter()
        for (u, v), weight in arcs.items():
            pressure[v] += weight * (u in active)
        if not (new := {v for v in range(n) if pressure[v] > thresholds[v]} - active):
            return active
        active |= new


def plain_greedy(sets, n, k):
    """The picks, the coverage after each, and OPIM's bound on the optimum."""
    left, picks, covered, bounds = list(sets), [], [0], []
    for step in range(k + 1):
        gains = np.bincount([v for members in left for v in members], minlength=n)
        bounds.append(covered[-1] + np.sort(gains)[-k:].sum())
        if step < k and gains.max():
            picks.append(int(gains.argmax()))
            left = [members for members in left if picks[-1] not in members]
        if step < k:
            covered.append(len(sets) - len(left))
    return picks, covered, min(bounds)


def sets_of(sample):
    offsets, nodes = sample.sets()
    return [nodes[start:end].tolist() for start, end in itertools.pairwise(offsets)]


def random_instance(seed):
    """A tiny instance: one or two groups, either model, and thresholds up to |U|, some of them past k."""
    rng = np.random.default_rng(seed)
    n, model = int(rng.integers(4, 9)), ("ic", "lt")[seed % 2]
    arcs, k = random_arcs(rng, n, int(rng.integers(3, 10)), model), int(rng.integers(1, 4))
    groups = []
    for _ in range(1 + seed // 2 % 2):
        nodes = rng.choice(n, int(rng.integers(1, n)), replace=False).tolist()
        kinds = [len(nodes), min(k, len(nodes)), round(rng.uniform(0.3, min(len(nodes), k + 1.2)), 2)]
        groups.append((nodes, kinds[rng.choice(3, p=[0.15, 0.2, 0.65])]))
    return graph_of(n, arcs), Truth(n, arcs, model), k, groups, model


def heavy_tailed(n, count, weights="wc", seed=0):
    rng = np.random.default_rng(seed)
    ends = (n * rng.random((count, 2)) ** 2.5).astype(int).tolist()
    return graph_of(n, {(u, v): 0.02 + 0.2 * ((u * v) % 5) / 5 for u, v in ends}, weights)


def allowed_failures(trials, delta):
    """The count that a true failure rate of delta passes less than once in a thousand."""
    below, failures = 0.0, -1
    while below < 0.999:
        failures += 1
        below += math.comb(trials, failures) * delta**failures * (1 - delta) ** (trials - failures)
    return failures
