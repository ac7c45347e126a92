"""`lagrange` over a grid of graphs, weights, budgets and thresholds, beside rivals and an earlier release.

Each step keeps its cells in resources/benchmarks/regimes and resumes. All but `rivals` and `scores` are
timed, and need an idle machine. Any release can run a cell.
"""

import argparse
import json
import resource
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np

import impbench

FOLDER = Path("resources/benchmarks/regimes")
#: Each graph's file, and whether it is directed where the file does not say.
FILES = {
    "nethept": ("hep.txt", None),
    "netphy": ("phy.txt", None),
    "enron": ("email-Enron.txt.gz", None),
    "rice": ("facebook-edges.txt", False),
    "lastfm": ("lastfm_asia_edges.csv", False),
    "dblp": ("com-dblp.ungraph.txt.gz", None),
}
WEIGHTS, BUDGETS, PRIORITY_SIZE = ("wc", "0.01", "0.1", "trivalency"), (5, 50, 200), 200
RIVALS, RIVALS_MB = ("imm", "pmc", "igs"), 2_048
#: The earlier release is stopped once it has taken this many seconds, and this many times ours.
SLOW, FACTOR = 10, 10
#: |U|, k and T: the corners of the study, under weighted cascade.
CORNERS = [(200, 150, 100), (200, 200, 100), (1000, 500, 100), (1000, 500, 500)]

Record = dict[str, Any]


class Cell(NamedTuple):
    graph: str
    weights: str
    k: int
    binds: bool

    def file(self, step: str) -> Path:
        return FOLDER / step / f"{self.graph}_{self.weights}_{self.k}_{'T' if self.binds else 'free'}.json"

    def record(self, step: str) -> Record:
        return json.loads(self.file(step).read_text())

    def instance(self) -> "Instance":
        return Instance(self.graph, self.weights, self.k, self.record("rivals")["threshold"])


class Instance(NamedTuple):
    graph: str
    weights: str
    k: int
    threshold: float
    size: int = PRIORITY_SIZE


@cache
def graph_of(data: Path, name: str, weights: str) -> impbench.Graph:
    file, directed = FILES[name]
    return impbench.read_graph(
        next(data.rglob(file)), directed, weights if weights[0] != "0" else float(weights)
    )


def priority_of(graph: impbench.Graph, size: int = PRIORITY_SIZE) -> list[Any]:
    return graph.labels_of(np.random.default_rng(0).choice(graph.n_nodes, size, replace=False))


def judged(graph: impbench.Graph, seeds: list[Any]) -> Record:
    score = impbench.evaluate(graph, seeds, priority=priority_of(graph))
    return {
        name: getattr(score, name)
        for name in ("spread", "spread_ci", "priority_spread", "priority_spread_ci")
    }


def rivals(options: argparse.Namespace, cell: Cell) -> Record:
    """The threshold binds: it lies halfway from what `imm` reaches to what seeds chosen for U alone do."""
    graph = graph_of(options.data, cell.graph, cell.weights)

    def run(algorithm: str, **arguments: Any) -> Record | None:
        try:
            solution = impbench.solve(graph, cell.k, algorithm=algorithm, memory_mb=RIVALS_MB, **arguments)
        except impbench.BudgetError:
            return None
        return judged(graph, solution.seeds)

    if not cell.binds:
        return {"threshold": 0, **{name: run(name) for name in RIVALS}}
    free, priority = cell._replace(binds=False).record("rivals"), priority_of(graph)
    devoted = run("bct", priority=priority, benefit=1e9, epsilon=0.2)
    assert devoted is not None
    threshold = round((free["imm"]["priority_spread"] + devoted["priority_spread"]) / 2, 1)
    return free | {"threshold": threshold, "igs": run("igs", priority=priority, threshold=threshold)}


def solve_here(data: Path, instance: Instance, most_seconds: float) -> Record:
    """One solve with default settings, once the kernels are loaded."""
    graph, threshold = graph_of(data, instance.graph, instance.weights), instance.threshold
    layered = find_spec("impbench._api") is not None
    import_module("impbench._api.warmup" if layered else "impbench._warmup").warm_up()
    groups = {"priority": priority_of(graph, instance.size), "threshold": threshold} if threshold else {}
    signal.setitimer(signal.ITIMER_REAL, most_seconds)
    started = time.perf_counter()
    solution = impbench.solve(graph, instance.k, **groups)
    seconds = time.perf_counter() - started
    signal.setitimer(signal.ITIMER_REAL, 0)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    found = {"ratio": solution.ratio or 0.0, "stop": solution.details["stop"], "seeds": solution.seeds}
    return {"seconds": seconds, "peak_mb": peak_mb, **found}


def solve_in(python: str, data: Path, instance: Instance, most_seconds: float = 0) -> Record:
    command = [python, __file__, "--data", str(data), "--cell", json.dumps([*instance, most_seconds])]
    done = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if done.returncode == -signal.SIGALRM:
        return {"seconds": most_seconds, "stop": "no answer"}
    done.check_returncode()
    return json.loads(done.stdout)


def ours(options: argparse.Namespace, cell: Cell) -> Record:
    return solve_in(sys.executable, options.data, cell.instance())


def earlier(options: argparse.Namespace, cell: Cell) -> Record:
    return solve_in(
        options.earlier, options.data, cell.instance(), max(SLOW, FACTOR * cell.record("ours")["seconds"])
    )


def scores(options: argparse.Namespace, cell: Cell) -> Record:
    return judged(graph_of(options.data, cell.graph, cell.weights), cell.record("ours")["seeds"])


STEPS: dict[str, Callable[[argparse.Namespace, Cell], Record]] = {
    step.__name__: step for step in (rivals, ours, earlier, scores)
}


def ahead_of_us(cell: Cell) -> list[str]:
    """The rivals that meet T with more spread, beyond both intervals."""
    mine, theirs = cell.record("scores"), cell.record("rivals")
    return [
        name
        for name in RIVALS
        if (rival := theirs[name])
        and rival["priority_spread"] + rival["priority_spread_ci"] >= theirs["threshold"]
        and rival["spread"] - rival["spread_ci"] > mine["spread"] + mine["spread_ci"]
    ]


def tables(cells: list[Cell]) -> Iterator[str]:
    def entry(cell: Cell) -> str:
        mine = cell.record("ours")
        text = f"{np.floor(1000 * mine['ratio']) / 1000:.3f}"
        text = text if mine["stop"] == "target" else f"**{text}** ({mine['stop'].split()[-1]})"
        return f"{text}, {mine['seconds']:.2g} s"

    columns = list(product(BUDGETS, (False, True)))
    yield f"| graph | weights | {' | '.join(f'k = {k}' + ', T' * binds for k, binds in columns)} |"
    yield "|---|---|" + "--:|" * len(columns)
    for graph, weights in dict.fromkeys(cell[:2] for cell in cells):
        yield f"| {graph} | {weights} | {' | '.join(entry(Cell(graph, weights, *c)) for c in columns)} |"
    yield f"\nCertified at 0.95: {sum(c.record('ours')['ratio'] >= 0.95 for c in cells)} of {len(cells)}"
    for graph in dict.fromkeys(cell.graph for cell in cells):
        mine = [cell.record("ours") for cell in cells if cell.graph == graph]
        seconds, peak = [run["seconds"] for run in mine], max(run["peak_mb"] for run in mine)
        yield f"{graph}: median {median(seconds):.2f} s, at most {max(seconds):.1f} s and {peak:,.0f} MB"
    scored = [cell for cell in cells if cell.file("scores").exists()]
    yield f"A rival is ahead in: {[(*cell, *names) for cell in scored if (names := ahead_of_us(cell))]}"
    declined = [(*cell, name) for cell in scored for name in RIVALS if not cell.record("rivals")[name]]
    yield f"Of {len(scored)} scored cells, a rival declined: {declined}"
    pairs = [(c, c.record("ours"), c.record("earlier")) for c in cells if c.file("earlier").exists()]
    slow = [
        (c, old["seconds"] / new["seconds"], old["stop"]) for c, new, old in pairs if old["seconds"] >= SLOW
    ]
    close = [(*cell, round(factor, 1)) for cell, factor, stop in slow if stop != "no answer"]
    yield f"The earlier release needs {SLOW} s in {len(slow)} of {len(pairs)} cells."
    yield f"Of those, it takes less than {FACTOR} times as long in: {close}"


def against_pacim(options: argparse.Namespace) -> Iterator[str]:
    """Whole runs in turn on `enron`, p = 0.1, k = 200. PaC-IM is timed by its own clock, with 256 worlds."""
    cell, graph = Cell("enron", "0.1", 200, False), graph_of(options.data, "enron", "0.1")
    offsets, file = np.cumsum([0, *graph.in_degrees()]), FOLDER / "enron_sym.bin"
    header = np.array([graph.n_nodes, graph.n_arcs, 24 + offsets.nbytes + 4 * graph.n_arcs])
    file.write_bytes(header.tobytes() + offsets.tobytes() + graph.arcs()[0].tobytes())
    command, mine, theirs = (
        [options.pacim, file, *["-k", "200", "-R", "256", "-UIC", "0.1", "-t", "1"]],
        [],
        [],
    )
    for _ in range(9):
        mine.append(ours(options, cell))
        lines = dict(
            line.partition(": ")[::2] for line in subprocess.check_output(command, text=True).split("\n")
        )
        theirs.append(float(lines["average total time"]))
    for name, seconds, seeds in [
        (
            f"lagrange, certified at {mine[0]['ratio']:.3f}",
            median(r["seconds"] for r in mine),
            mine[0]["seeds"],
        ),
        ("PaC-IM", median(theirs), graph.labels_of(map(int, lines["seeds"].split()))),
    ]:
        score = impbench.evaluate(graph, seeds, precision=2e-4)
        yield f"{name}: {seconds:.3f} s, spread {score.spread:,.0f} ± {score.spread_ci:.0f}"


def corners(options: argparse.Namespace) -> Iterator[str]:
    """This release over the earlier one in the paper's settings, from three runs of each in turn."""
    yield f"| graph | {' | '.join(f'k = {k}, T = {threshold}' for _, k, threshold in CORNERS)} |"
    yield "|---|" + "--:|" * len(CORNERS)
    for name in ("nethept", "netphy", "enron", "dblp"):
        entries = []
        for size, k, threshold in CORNERS:
            instance = Instance(name, "wc", k, threshold, size)
            pairs = [
                [solve_in(p, options.data, instance) for p in (sys.executable, options.earlier)]
                for _ in range(3)
            ]
            graph, (new, old) = graph_of(options.data, name, "wc"), pairs[0]
            spreads = [impbench.evaluate(graph, run["seeds"], precision=0.001).spread for run in (new, old)]
            times = median(mine["seconds"] / theirs["seconds"] for mine, theirs in pairs)
            entries.append(
                f"{times:.2f}×, {new['ratio'] - old['ratio']:+.3f}, {spreads[0] / spreads[1] - 1:+.1%}"
            )
        yield f"| {name} | {' | '.join(entries)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data", type=Path, required=True, help="a folder with the graphs' files in or below it"
    )
    parser.add_argument("--steps", nargs="*", choices=STEPS, default=list(STEPS))
    parser.add_argument("--graphs", nargs="+", choices=FILES, default=list(FILES))
    parser.add_argument(
        "--earlier", help="the Python of an earlier release; without it, that step is left out"
    )
    parser.add_argument("--corners", action="store_true", help="time the earlier release in the study too")
    parser.add_argument("--pacim", help="PaC-IM's binary; without it, that peer is left out")
    parser.add_argument("--cell", type=json.loads, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.cell:
        return print(json.dumps(solve_here(options.data, Instance(*options.cell[:-1]), options.cell[-1])))
    cells = [Cell(*entry) for entry in product(options.graphs, WEIGHTS, BUDGETS, (False, True))]
    for cell, step in product(cells, options.steps):
        if not cell.file(step).exists() and (step != "earlier" or options.earlier):
            record = STEPS[step](options, cell)
            cell.file(step).parent.mkdir(parents=True, exist_ok=True)
            cell.file(step).write_text(json.dumps(record))
    if all(cell.file("ours").exists() for cell in cells):
        print("\n".join(tables(cells)))
    if options.corners and options.earlier:
        print("\n".join(corners(options)))
    return print("\n".join(against_pacim(options))) if options.pacim else None


if __name__ == "__main__":
    main()
