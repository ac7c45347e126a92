import json
from typing import NamedTuple

import pytest

from impbench._cli import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def stars(tmp_path, monkeypatch):
    """A folder with four separate stars, `big` 1-20, `mid` 1-10, `small` 1-4 and `tiny` 1-2.

    Every leaf has one in-arc, so its hub reaches it for certain, and every spread is a count.
    """
    monkeypatch.chdir(tmp_path)
    sizes = {"big": 20, "mid": 10, "small": 4, "tiny": 2}
    arcs = [f"{hub},{hub}{leaf}" for hub, size in sizes.items() for leaf in range(1, size + 1)]
    (tmp_path / "stars.csv").write_text("\n".join(["source,target", *arcs, "big,big1", "big,big"]))
    (tmp_path / "vip.txt").write_text("small1\nsmall2\nsmall3\nsmall4\nmid1\n")
    (tmp_path / "rural.txt").write_text("tiny1\ntiny2\n")
    return tmp_path


@pytest.fixture
def run(stars, capsys):
    """Run a command line in this process."""

    def run(line, *more):
        capsys.readouterr()
        code = main([*line.split(), *more])
        out, err = capsys.readouterr()
        return Outcome(code, out, "".join(line for line in err.splitlines(True) if "Compiling" not in line))

    return run
