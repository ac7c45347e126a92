"""The options that settle how a file is read. Flags and config keys are made from these tables."""

from typing import NamedTuple


class Option(NamedTuple):
    type: type
    choices: tuple[str, ...] | None
    help: str


#: The keyword options of `read_graph`. Each is None by default, which means "detect it".
READ_OPTIONS = {
    "format": Option(str, ("edges", "mtx", "pajek", "graphml", "gml"), "the file's format"),
    "delimiter": Option(str, None, "what separates columns: space, tab, comma, semicolon or one character"),
    "header": Option(
        str, ("none", "names", "counts"), "what the first row holds: an arc (none), column names, or `n m`"
    ),
    "skip_lines": Option(int, None, "how many lines to ignore at the top, such as a title"),
    "columns": Option(
        str, None, "the source, target and probability columns, by name or from 1: from,to or 1,2,4"
    ),
    "encoding": Option(str, None, "the text encoding, such as cp1252"),
    "member": Option(str, None, "the file to read inside an archive"),
}
