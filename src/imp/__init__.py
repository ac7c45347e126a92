"""Influence Maximization with Priority: k seeds that spread furthest while reaching T of a set U.

The names in `__all__` are the public interface. Every module of this package is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._errors import BudgetError, GraphFormatError, ImpbenchError, InputError

if TYPE_CHECKING:
    from ._coverage.greedy import greedy
    from ._frontier import frontier
    from ._graph.graph import Graph
    from ._groups import Group
    from ._judge import Score, evaluate
    from ._problem import Answer, Problem
    from ._readers import read_graph, read_nodes
    from ._sampling.sample import Sample
    from ._solve import Solution, solve

__version__ = "1.0.0"
__all__ = [
    "Answer",
    "BudgetError",
    "Graph",
    "GraphFormatError",
    "Group",
    "ImpbenchError",
    "InputError",
    "Problem",
    "Sample",
    "Score",
    "Solution",
    "evaluate",
    "frontier",
    "greedy",
    "read_graph",
    "read_nodes",
    "solve",
]

# Imported on first use, so that `impbench --help` and Snakemake's planning never load numba.
_HOME_OF = {
    "Answer": "._problem",
    "Graph": "._graph.graph",
    "Group": "._groups",
    "Problem": "._problem",
    "Sample": "._sampling.sample",
    "Score": "._judge",
    "Solution": "._solve",
    "evaluate": "._judge",
    "frontier": "._frontier",
    "greedy": "._coverage.greedy",
    "read_graph": "._readers",
    "read_nodes": "._readers",
    "solve": "._solve",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOME_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOME_OF[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
