"""The largest dataset through the whole workflow, with a generated file of its size and format."""

import csv
import json
import os
import socket
import subprocess
import sys
import zipfile

import numpy as np
import pytest

from impbench._cli import main
from impbench._graph.generate import generate_arcs

NODES, EDGES = 1_112_702, 2_278_852
CONFIG = """
name: large
mirror: mirror
datasets: [retweet]
graphs: {retweet: {kind: generated}}
algorithms: [lagrange, igs, opim-c, degree]
experiments: {vary-k: {k: 150, priority: {size: 200, threshold: 100}}}
"""


def write_archive(path):
    """Matrix Market as the Network Repository writes it: a banner with one %, and the lower triangle."""
    edges = np.concatenate(
        [np.column_stack(batch[:2]) for batch in generate_arcs(NODES, 2 * EDGES, 0, False)]
    )
    lines = [f"{high} {low}\n" for low, high in (np.sort(edges) + 1).tolist()]
    header = f"%MatrixMarket matrix coordinate pattern symmetric \n{NODES} {NODES} {EDGES}\n"
    path.parent.mkdir()
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("readme.html", "<html></html>")
        archive.writestr("rt-retweet-crawl.mtx", header + "".join(lines))


@pytest.mark.slow
def test_retweet_goes_from_its_archive_to_the_report(tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    write_archive(tmp_path / "mirror" / "rt-retweet-crawl.zip")
    (tmp_path / "large.yaml").write_text(CONFIG)

    command = [sys.executable, "-m", "snakemake", "--cores", "2", "--configfile", "large.yaml"]
    # A proxy that never answers keeps the run from the real address, should the mirror's copy fail.
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        offline = {"https_proxy": f"http://127.0.0.1:{deaf.getsockname()[1]}", "no_proxy": ""}
        done = subprocess.run(command, cwd=tmp_path, env=os.environ | offline, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    results = tmp_path / "results" / "large"
    (dataset,) = json.loads((results / "study.json").read_text())["datasets"]
    assert (dataset["nodes"], dataset["arcs"], dataset["kind"]) == (NODES, 2 * EDGES, "generated")
    rows = {
        row["algorithm"]: row for row in csv.DictReader((results / "results.csv").read_text().splitlines())
    }
    assert [row["status"] for row in rows.values()] == ["ok"] * 4
    assert rows["lagrange"]["meets_threshold"] == rows["igs"]["meets_threshold"] == "True"
    assert (tmp_path / "reports" / "large" / "index.html").is_file()
