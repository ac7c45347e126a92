"""What the workflow costs beyond the algorithms."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from common import FOLDER, Bench, Row, timed

CELLS = 30
#: Larger graphs take minutes to generate, and add nothing.
MOST_ARCS = 10**8


def cost_of_a_cell(bench: Bench) -> Iterator[Row]:
    """30 `opim-c` cells on one core, less their solve times and less a run that has nothing to do."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    for arcs in (int(arcs) for arcs in bench.arcs if arcs <= MOST_ARCS):
        with TemporaryDirectory(dir=FOLDER) as scratch:
            folder = Path(scratch, "study")
            _run(Path(scratch), "impbench", "init", folder.name)
            _run_cells(folder, arcs, [50])
            first = _solve_seconds(folder)
            budgets = list(range(50, 51 + CELLS))
            busy, idle = (_run_cells(folder, arcs, budgets) for _ in range(2))
            solving = _solve_seconds(folder) - first
        yield {"arcs": arcs, "solve, s": solving / CELLS, "beyond it, s": (busy - idle - solving) / CELLS}


def _run_cells(folder: Path, arcs: int, budgets: list[int]) -> float:
    config = {
        "graphs": {"generated": {"generate": {"nodes": arcs // 20, "arcs": arcs}}},
        "algorithms": ["opim-c"],
        "bounds": False,
        "experiments": {"budget": {"k": budgets, "priority": {"size": 100, "threshold": 10}}},
    }
    (folder / "cost.yaml").write_text(json.dumps(config))
    return _run(folder, "snakemake", "--cores", "1", "--until", "opim_c", "--configfile", "cost.yaml")


def _solve_seconds(folder: Path) -> float:
    return sum(
        json.loads(file.read_text())["seconds"] for file in folder.glob("results/cost/cells/*/*/*.json")
    )


def _run(folder: Path, *words: str) -> float:
    command = [sys.executable, "-m", *words]
    return timed(lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True))[0]
