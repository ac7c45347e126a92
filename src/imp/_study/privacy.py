"""Takes this machine's folders out of what gets published."""

import re
import sys
from functools import cache
from pathlib import Path
from typing import Any


def without_places(value: Any) -> Any:
    """A JSON value in whose strings the study's folder, Python's and the home folder have general names."""
    if isinstance(value, dict):
        return {key: without_places(item) for key, item in value.items()}
    if isinstance(value, list):
        return [without_places(item) for item in value]
    if isinstance(value, str) and "/" in value:
        for place, name in _places():
            value = place.sub(name, value)
    return value


@cache
def _places() -> list[tuple[re.Pattern[str], str]]:
    package = Path(__file__).parent.parent
    names = {
        Path("~").expanduser(): "~/",
        Path(sys.base_prefix): "<python>/",
        Path(sys.prefix): "<python>/",
        Path.cwd(): "",
        package: "<impbench>/",
        package.resolve(): "<impbench>/",
    }
    inner_first = sorted(names, key=lambda folder: -len(folder.parts))
    return [
        (re.compile(rf"(?<![\w.~/-]){re.escape(str(f))}/"), names[f]) for f in inner_first if f != f.parent
    ]
