"""Other people's programs, given our graph and timed without their loading."""

import array
import re
import subprocess
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from common import Run, timed

from impbench import Graph
from impbench._graph.store import load_graph


class Subsim:
    """SUBSIM (Guo, Wang, Wei and Chen, SIGMOD 2020) without HIST: OPIM-C on its own sampler."""

    def __init__(self, binary: Path, graph: Graph) -> None:
        self._binary, self._graph = binary.resolve(), graph
        self._scratch = TemporaryDirectory()
        self._folder = Path(self._scratch.name)
        header = f"{graph.n_nodes} {graph.n_arcs}"
        np.savetxt(
            self._folder / "graph", np.column_stack(graph.arcs()[:2]), "%d", header=header, comments=""
        )
        self._call("-func=format", "-pdist=wc")

    def solve(self, k: int, epsilon: float) -> Run:
        """The time is by its own clock. Its δ is 1/n, as ours is."""
        output = self._call("-func=im", f"-seedsize={k}", f"-eps={epsilon}", "-outpath=out")
        seconds = float(re.findall(r"Time \(sec\): (\S+)", output)[0])
        (file,) = (self._folder / "out" / "seed").iterdir()
        seeds = self._graph.labels_of(map(int, file.read_text().split()))
        file.unlink()
        return Run(seconds, seeds)

    def _call(self, *flags: str) -> str:
        command = [str(self._binary), "-dir=.", "-gname=graph", *flags]
        return subprocess.run(command, cwd=self._folder, check=True, capture_output=True, text=True).stdout


def pynetim_imm(path: Path, k: int, epsilon: float, seed: int) -> Run:
    from pynetim import IMGraph, IMMAlgorithm

    graph = load_graph(path)
    sources, targets, probabilities = (column.tolist() for column in graph.arcs())
    peer = IMGraph(list(zip(sources, targets, strict=True)), probabilities, directed=True, renumber=False)
    algorithm = IMMAlgorithm(peer, "IC", epsilon=epsilon, l=1, random_seed=seed)
    seconds, seeds = timed(lambda: algorithm.run(k))
    return Run(seconds, graph.labels_of(sorted(seeds)))


def cynetdiff_cascades(graph: Graph, model: str, seeds: list[int]) -> Callable[[int], float]:
    """A function from a number of cascades to their mean size."""
    from cynetdiff.models import IndependentCascadeModel, LinearThresholdModel

    sources, targets, probabilities = graph.arcs()
    order = np.argsort(sources, kind="stable")
    starts = array.array("I", np.searchsorted(sources[order], np.arange(graph.n_nodes)))
    ends, weights = array.array("I", targets[order]), array.array("f", probabilities[order])
    if model == "ic":
        peer = IndependentCascadeModel(starts, ends, activation_probs=weights, rng=0)
    else:
        peer = LinearThresholdModel(starts, ends, influence=weights, rng=0)

    def simulate(runs: int) -> float:
        # Its own compiled loop over runs, so that no Python overhead counts against it.
        return float(sum(peer.compute_marginal_gains(seeds, [], runs)))

    return simulate
