"""Takes home folders, host names and passwords out of what a report publishes."""

import re
import socket
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from .results import Study

_FREE_TEXT_COLUMNS = ("reason", "details")
_PART = r"""[^\s/\\'"`:;,()\[\]{}<>]+"""
_SLASH = r"(?:/|\\+)"
_START = r"(?:(?<=file://)|(?<![\w.~…/\\<>*}\])]))"
_HOME_START = r"(?<![\w.~])"
_HOME = re.compile(rf"{_HOME_START}(?:/home|/Users|[A-Za-z]:\\+Users)[/\\]+{_PART}")
_FOLDERS = re.compile(
    rf"(?:{_HOME_START}~|{_START}(?:[A-Za-z]:(?=\\))?{_SLASH}{_PART})(?:{_SLASH}{_PART})*{_SLASH}(?={_PART})"
)
_QUOTED_FOLDERS = re.compile(r"""(?<=['"])(?:~|(?=/\w))(?:/[^/'"\n]+)+/(?=[^/'"\n]+['"])""")
_LOGIN = re.compile(r"(?<=://)[^/\s@]+@")
_QUERY = re.compile(r"""(://[^\s?'"]+)\?[^\s'"]+""")


class Scrubber:
    """Cuts an absolute path to its last part. `keep` holds words that stay even if a host is so named."""

    def __init__(self, keep: Iterable[str] = ()) -> None:
        host, home = socket.gethostname(), str(Path("~").expanduser())
        names = {host, host.partition(".")[0]} - {"", "localhost", *keep}
        choices = "|".join(map(re.escape, sorted(names, key=len, reverse=True))) or "(?!)"
        self._host = re.compile(rf"(?<![\w-])(?:{choices})(?![\w-])")
        self._home = re.compile(rf"{_HOME_START}{re.escape(home)}(?![\w-])" if len(home) > 1 else "(?!)")

    def text(self, text: str) -> str:
        text = _QUERY.sub(r"\1", _LOGIN.sub("", text))
        text = _HOME.sub("~", self._home.sub("~", text))
        text = _FOLDERS.sub("…/", _QUOTED_FOLDERS.sub("…/", text))
        return self._host.sub("HOST", text)

    def value(self, value: Any) -> Any:
        """Scrub every string of a JSON value."""
        if isinstance(value, dict):
            return {key: self.value(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self.value(item) for item in value]
        if isinstance(value, str):
            # A whole value that is a path may have spaces in it.
            return self.text(f'"{value}"')[1:-1]
        return value


def scrubbed(study: Study) -> Study:
    """The study without traces of the machine. Names, titles and seed labels are data, and stay."""
    scrub = Scrubber([*study.datasets, *study.algorithms, *study.experiments, str(study.about.get("name"))])
    about: dict[str, Any] = {
        key: scrub.value(study.about[key]) for key in ("config", "provenance") if key in study.about
    }
    return replace(
        study,
        about={**study.about, **about, "command": scrub.text(str(study.about.get("command", "")))},
        algorithms={
            name: {**entry, "parameters": scrub.value(entry.get("parameters") or {})}
            for name, entry in study.algorithms.items()
        },
        runs=[replace(run, reason=scrub.text(run.reason)) if run.reason else run for run in study.runs],
        rows=[
            {**row, **{column: scrub.text(row[column]) for column in _FREE_TEXT_COLUMNS if column in row}}
            for row in study.rows
        ],
        logs={cell: scrub.text(log) for cell, log in study.logs.items()},
    )
