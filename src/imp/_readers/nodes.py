"""`read_nodes`: priority and seed files, as lists, as a column of a table, or as JSON."""

import json
import os
import re
from collections.abc import Sequence
from functools import cached_property

from .._errors import InputError
from .._graph.graph import Graph
from .._graph.labels import PLAIN_INTEGER
from .cells import Row, Splitter, choose_splitter, trim
from .faults import Fault, blaming, shown, some
from .lines import Lines
from .names import find_column, mentions_nodes, names_a_detail, names_a_node, names_an_id
from .options import COMMENT_MARKS
from .text import utf8_blocks, whole_text
from .unpack import as_path
from .values import as_whole_numbers, check_label, is_number, look_of

_JSON_START = re.compile(r'\s*(\[\s*("|-?\d+\s*[],])|\{\s*")')
_NUMBERS = re.compile(r"-?\d+(?:\s+-?\d+)*+(?:\s+#.*)?")
_REMARK = re.compile(r"\s+#\s.*")
_TOP = 20

#: A label, and the line where it stands.
Entry = tuple[str, int]


def read_nodes(
    path: str | os.PathLike[str],
    *,
    graph: Graph | None = None,
    column: str | int | None = None,
    header: str | None = None,
    encoding: str | None = None,
) -> list[str]:
    """The node labels in a file, as text and in the file's order.

    Pass `graph` where there is one: its labels settle what is a header or a name with spaces, and an unknown
    node is reported with its line. `column` picks one of a table, by name or from 1. `header` is none or names.
    """
    if header not in (None, "none", "names"):
        raise InputError(f"header is {header!r}. Give none or names.")
    if graph is not None and not isinstance(graph, Graph):
        raise InputError(f"graph is a {type(graph).__name__}. Pass it through impbench.read_graph first.")
    file = as_path(path)
    with blaming(file):
        with utf8_blocks(file, encoding, None, {}) as blocks:
            text = whole_text(blocks)
        known = _Known(graph)
        if _JSON_START.match(text) and not known.has(trim(text.lstrip().partition("\n")[0])):
            entries = _from_json(text)
        else:
            entries = _from_rows(_rows(text, known), known, None if column is None else str(column), header)
        if not entries:
            raise Fault("the file lists no nodes. Put one label on each line.")
        return known.labels(entries)


class _Known:
    """The graph's labels, if there is a graph, under the spellings that a file may use."""

    def __init__(self, graph: Graph | None) -> None:
        self.graph = graph

    def has(self, text: str) -> bool:
        return self._find(text) is not None

    def _find(self, text: str) -> str | None:
        if self.graph is None:
            return None
        if self.graph._labels._find(text) is not None:
            return text
        if isinstance(self.graph.labels_of([0])[0], str):
            return self._by_look.get(look_of(text))
        try:
            whole = as_whole_numbers([text], [0])
        except Fault:
            return None
        return whole[0] if whole and self.graph._labels._find(whole[0]) is not None else None

    @cached_property
    def _by_look(self) -> dict[str, str]:
        assert self.graph is not None
        labels = map(str, self.graph.labels_of(range(self.graph.n_nodes)))
        return {look_of(label): label for label in labels}

    def labels(self, entries: Sequence[Entry]) -> list[str]:
        for text, line in entries:
            if not self.has(text):
                check_label(text, line)
        texts, lines = [text for text, _ in entries], [line for _, line in entries]
        if self.graph is None:
            return as_whole_numbers(texts, lines) or texts
        found = [self._find(text) for text in texts]
        if unknown := [entry for entry, label in zip(entries, found, strict=True) if label is None]:
            as_whole_numbers(*zip(*unknown, strict=True))  # names the cause where digits were lost
            text, line = unknown[0]
            more = f" (nor are {len(unknown) - 1:,} more)" if len(unknown) > 1 else ""
            example = some(self.graph.labels_of(range(min(3, self.graph.n_nodes))))
            title = (
                " If the line is a title, start it with #."
                if line == lines[0] and not is_number(text)
                else ""
            )
            raise Fault(
                f"the node {shown(text)} is not in the graph{more}. Use the graph's own labels, such as {example}.{title}",
                line or None,
            )
        return [label for label in found if label is not None]


def _from_json(text: str) -> list[Entry]:
    """A list, or an object with the key `seeds`, as `impbench solve --json` writes."""
    try:
        value = json.loads(text, parse_int=str, parse_float=str)
    except (ValueError, RecursionError) as error:
        raise Fault(
            "the JSON is faulty or cut short. Write it again.", getattr(error, "lineno", None)
        ) from None
    labels = value.get("seeds") if isinstance(value, dict) else value
    if not isinstance(labels, list) or not all(isinstance(label, str) for label in labels):
        raise Fault('the JSON is no list of labels. Write ["a", "b"] or {"seeds": ["a", "b"]}.')
    return [(label, 0) for label in labels]


def _rows(text: str, known: _Known) -> list[Row]:
    lines = Lines(iter([text.encode(errors="surrogateescape")]))
    top = [trim(line) for line in lines.peek(2 * _TOP)]
    sample = [(number, line) for number, line in enumerate(top, 1) if line and line[0] not in COMMENT_MARKS]
    hint = re.fullmatch("sep=(.)", top[0]) if top else None
    split = choose_splitter([entry for entry in sample if not known.has(entry[1])], hint and hint[1])
    # A space is part of a name unless the words are numbers or the graph's labels.
    whole = Splitter("\t", split.quote) if split.delimiter == " " else split
    rows = []
    lines.skip(1 if hint else 0)
    for raw in lines:
        line, number = trim(raw), lines.number
        if known.has(line) or known.has(line := line if '"' in line else _REMARK.sub("", line)):
            cells = [line]
        elif line[:1] in COMMENT_MARKS:
            _check_comment(line, number, known, rows)
            continue
        elif split.delimiter == " " and _is_several(line, known):
            cells = split(line, number, lines)
        else:
            cells = whole(raw if line == trim(raw) else line, number, lines)
        if any(cells):
            rows.append(Row(number, cells))
    return rows


def _check_comment(line: str, number: int, known: _Known, above: Sequence[Row]) -> None:
    """`#ai` among names may be a hashtag."""
    among_names = above and not is_number(above[-1].filled[0])
    if known.graph is None and among_names and re.fullmatch(r".\w+", line):
        raise Fault(
            f"{shown(line)} could be a comment or a label. Put a space after {line[0]} for a comment, "
            "or quotes around a label.",
            number,
        )


def _is_several(line: str, known: _Known) -> bool:
    words = line.split()
    if (
        _NUMBERS.fullmatch(line)
        or all(map(is_number, words))
        or (re.search(r'"\s+\S|\S\s+"', line) and '"' in (line[0], line[-1]))
    ):
        return True
    return known.has(words[0]) and all(known.has(word) or is_number(word) for word in words)


def _from_rows(rows: list[Row], known: _Known, column: str | None, header: str | None) -> list[Entry]:
    start = 0 if header == "none" else _data_start(rows, known, column, header == "names")
    names, data = rows[start - 1] if start else None, rows[start:]
    if not data:
        return []
    width = max(len(row.cells) for row in rows[max(start - 1, 0) :])
    if column is not None:
        place = find_column(column, names.cells if names else [], width, (names or data[0]).line)
    else:
        found = _node_column(names, data, known)
        if found is None:
            return [(cell, row.line) for row in data for cell in row.filled]
        place = found
    for row in data:
        if not any(row.cells[place : place + 1]):
            raise Fault(
                f"the row {some(row.cells)} has no node in column {place + 1}. Fill it in or delete it.",
                row.line,
            )
    return [(row.cells[place], row.line) for row in data]


def _data_start(rows: list[Row], known: _Known, column: str | None, has_names: bool) -> int:
    """The place of the first row of nodes. The row before it, if any, is a title or holds names."""
    for place, row in enumerate(rows[:_TOP]):
        below = rows[place + 1 : place + _TOP]
        if column and not column.isdigit() and column.casefold() in map(str.casefold, row.cells):
            return place + 1
        if row.cells == ["", "0"] and below and all(other.cells[0] for other in below):
            return place + 1  # a pandas Series with its index
        if any(map(known.has, row.filled)) or all(map(is_number, row.filled)):
            break
        if _holds_names(row, below):
            # Names may follow a title that reads like a name.
            again = (
                below[1:] and not any(map(known.has, below[0].filled)) and _holds_names(below[0], below[1:])
            )
            return place + 1 + bool(again)
        # Only a row of one cell can be a title, and only above a gap or a table.
        if (
            not below
            or len(row.filled) > 1
            or not (
                below[0].line > row.line + 1 or len(below[0].filled) > 1 or names_a_node(below[0].filled[0])
            )
        ):
            break
        if (
            known.graph
            and len(row.filled[0].split()) > 1
            and below[0].line > row.line + 1
            and all(any(map(known.has, other.filled)) for other in below)
        ):
            return place + 1
    return int(has_names)


def _holds_names(row: Row, below: Sequence[Row]) -> bool:
    cells = row.filled
    if any(map(is_number, cells)):
        return False
    named = [cell for cell in cells if names_a_node(cell) and not re.search(r"\d", cell)]
    if named and (below or len(cells) == 1):
        return True
    numbers_below = bool(below) and all(PLAIN_INTEGER.fullmatch(other.filled[0]) for other in below[-5:])
    if len(cells) == 1:
        return numbers_below and mentions_nodes(cells[0]) and not re.fullmatch(r"\S*\d\S*", cells[0])
    return bool(below) and all(
        len(other.cells) == len(row.cells) and any(map(is_number, other.cells)) for other in below
    )


def _node_column(names: Row | None, data: list[Row], known: _Known) -> int | None:
    """The column that holds the nodes, or None if every cell is one."""
    table = (
        names is not None
        and len(names.cells) > 1
        and len(names.filled) >= max(len(row.filled) for row in data) - 1
    )
    if all(len(row.filled) == 1 for row in data) and not (table and names and len(names.filled) > 1):
        return None
    if not table and (len(data) == 1 or len({len(row.filled) for row in data}) > 1):
        # `Lee, Ann` is one name as likely as two.
        if known.graph or all(is_number(cell) for row in data for cell in row.filled) or len(data) == 1:
            return None
    width = min(max(len(row.cells) for row in data), 1000)
    values = {
        place: [row.cells[place] for row in data if any(row.cells[place : place + 1])]
        for place in range(width)
    }
    places = [place for place in values if values[place] and not all(map(_is_fraction, values[place]))]
    if known.graph:
        places = [
            place for place in places if 2 * sum(map(known.has, values[place])) > len(values[place])
        ] or places[:1]
    if table and names:
        title = dict(enumerate(names.cells))
        for test in (names_an_id, names_a_node, lambda name: not names_a_detail(name)):
            places = [place for place in places if test(title.get(place, ""))] or places
    if len(places) == 1:
        return places[0]
    row = names if table and names else next(row for row in data if len(row.filled) > 1)
    raise Fault(
        f"it is not clear which of {some(row.filled)} are nodes. Keep one label on each line, in quotes if it "
        "holds a comma; or name the column of nodes `node`; or set the option column.",
        row.line,
    )


def _is_fraction(cell: str) -> bool:
    return is_number(cell) and not float(cell.replace(",", ".")).is_integer()
