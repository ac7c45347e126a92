"""read_graph."""

import gzip
import os
import zipfile
from pathlib import Path

import numpy as np

from .._errors import GraphFormatError
from .._graph.build import Arcs, build_graph
from .._graph.graph import Graph
from .._graph.labels import Labels
from .._graph.store import MAGIC, load_graph


def read_graph(
    source: str | os.PathLike[str],
    directed: bool | None = None,
    weights: str | float = "wc",
    *,
    format: str | None = None,
    delimiter: str | None = None,
    header: str | None = None,
    skip_lines: int | None = None,
    columns: str | None = None,
    encoding: str | None = None,
    member: str | None = None,
) -> Graph:
    """Read a numeric edge list."""
    path = Path(source)
    try:
        data = path.read_bytes()
        if data.startswith(MAGIC):
            return load_graph(path)
        if data.startswith(b"PK"):
            with zipfile.ZipFile(path) as archive:
                data = archive.read(member or max(archive.infolist(), key=lambda entry: entry.file_size))
        if data.startswith(b"\x1f\x8b"):
            data = gzip.decompress(data)
        lines = data.decode().replace(",", " ").splitlines()
        first = lines[0].lower()
        rows = [line for line in lines if line.strip() and line[0] not in "#%"]
        table = np.loadtxt(rows, np.int64, usecols=(0, 1), ndmin=2)
        given = np.loadtxt(rows[1:], usecols=2) if weights == "file" else None
    except (OSError, ValueError, IndexError, EOFError, KeyError, zipfile.BadZipFile) as error:
        raise GraphFormatError(f"Cannot read {path}: {error}.") from error
    n, m = table[0]
    counted = len(table) > 1 and table[1:].max() <= n and abs(m - len(table) + 1) <= m / 100
    if "matrixmarket" in first or counted:
        table = table[1:]
        ids = np.arange(n) + int(table.min() > 0)
    else:
        ids = np.unique(table)
        given = None if given is None else np.append(float(rows[0].split()[2]), given)
    if directed is None:
        directed = not (first.startswith(("# undirected", "% sym")) or " symmetric" in first)
    ends = ids.searchsorted(table).astype(np.int32)
    arcs = Arcs(ends[:, 0], ends[:, 1], given)
    return build_graph([arcs], Labels.of(ids), len(ids), directed=directed, weights=weights)
