"""scripts/best_known.py make loses no record."""

import runpy
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import pytest

import impbench
from impbench._study.suite import records
from impbench._suite import best_known

NAME = "demo-towns-wc-k10-steps2"
STORED = best_known.read_best(NAME)
SCRIPT = Path(__file__).parents[2] / "scripts/best_known.py"


@pytest.fixture
def record(tmp_path, monkeypatch):
    (tmp_path / "best").mkdir()
    monkeypatch.setattr(best_known, "folder", lambda name: tmp_path)
    monkeypatch.setattr(records, "made", lambda *_: replace(STORED, seeds_by="the new run"))
    return best_known.best_file(NAME)


def make():
    runpy.run_path(str(SCRIPT))["make"](Namespace(words=[NAME], mirror=None, threads=1, seed=1))


@pytest.mark.parametrize(("text", "words"), [('{"format_version": 99}', "newer format"), ("{", "damaged")])
def test_a_record_that_cannot_be_read_is_not_overwritten(record, text, words):
    record.write_text(text)
    with pytest.raises(impbench.InputError, match=words):
        make()
    assert record.read_text() == text


@pytest.mark.parametrize("exists", [False, True])
def test_the_new_run_is_stored_where_no_better_seeds_are_known(record, exists):
    if exists:
        best_known.write_best(STORED)
    make()
    assert best_known.read_best(NAME).seeds_by == "the new run"
