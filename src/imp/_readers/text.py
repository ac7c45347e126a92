"""The one decoder."""

import os
from pathlib import Path

from .._errors import GraphFormatError


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    try:
        return Path(path).read_text(encoding or "utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise GraphFormatError(f"Cannot read {path}: {error}.") from error
