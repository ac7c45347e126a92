"""Priority and seed files."""

import os
from typing import TYPE_CHECKING

from .text import read_text

if TYPE_CHECKING:
    from .._graph.graph import Graph


def read_nodes(
    path: str | os.PathLike[str], *, graph: "Graph | None" = None, encoding: str | None = None
) -> list[str]:
    """The labels in a file. Pass `graph` where there is one: its labels settle what is a header."""
    lines = map(str.strip, read_text(path, encoding).split("\n"))
    return [line for line in lines if line and not line.startswith("#")]
