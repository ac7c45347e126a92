"""A table that is written three ways: into the page, as CSV and as LaTeX."""

from dataclasses import dataclass, replace
from typing import Literal

from . import words
from .escape import latex, spreadsheet_csv
from .results import Estimate
from .summary import Span

Tone = Literal["", "good", "warn", "bad", "quiet"]
MARKS = {
    "†": "misses T at least once",
    "‡": "some repeats have no answer",
    "*": "covers a whole external process",
}
#: A longer table breaks across pages instead of floating.
FLOAT_ROWS = 40


@dataclass(frozen=True)
class Cell:
    text: str = "–"
    #: The number in full, for sorting and for CSV.
    value: float | None = None
    interval: float | None = None
    interval_text: str = ""
    #: Keys of MARKS.
    marks: str = ""
    tone: Tone = ""
    #: Whose colour and marker go before the text.
    algorithm: str | None = None
    #: Shown on request, in the page alone.
    log: str = ""

    def marked(self, mark: str, when: bool) -> "Cell":
        return replace(self, marks=self.marks + mark) if when and self.value is not None else self


@dataclass(frozen=True)
class Column:
    title: str
    #: A "label" gets a menu to filter by, and "prose" wraps.
    kind: Literal["number", "label", "prose"] = "number"
    #: Whether the column is left out where it has only one value.
    optional: bool = False


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    caption: str
    columns: list[Column]
    rows: list[list[Cell]]

    def trimmed(self) -> "Table":
        """Without the columns that say nothing: empty ones, and optional ones that never vary."""
        texts = [{row[i].text for row in self.rows} for i in range(len(self.columns))]
        kept = [
            i
            for i, column in enumerate(self.columns)
            if texts[i] != {Cell().text} and not (column.optional and len(texts[i]) == 1)
        ]
        rows = [[row[i] for i in kept] for row in self.rows]
        return replace(self, columns=[self.columns[i] for i in kept], rows=rows)

    @property
    def footnote(self) -> str:
        used = {mark for row in self.rows for cell in row for mark in cell.marks}
        return " ".join(f"{mark} {meaning}." for mark, meaning in MARKS.items() if mark in used)

    def to_csv(self) -> bytes:
        columns: list[list[object]] = []
        for i, column in enumerate(self.columns):
            cells = [row[i] for row in self.rows]
            columns.append([column.title, *(_csv_value(cell, column) for cell in cells)])
            if any(cell.interval is not None for cell in cells):
                columns.append([f"{column.title}: 95% half-width", *(cell.interval for cell in cells)])
            if any(cell.marks for cell in cells):
                notes = ("; ".join(MARKS[mark] for mark in cell.marks) for cell in cells)
                columns.append([f"{column.title}: note", *notes])
        return spreadsheet_csv(zip(*columns, strict=True))

    def to_latex(self) -> bytes:
        kinds = {"number": "r", "label": "l", "prose": r"p{0.25\linewidth}"}
        layout = "".join(kinds[column.kind] for column in self.columns)
        text = latex(" ".join(filter(None, [f"{self.title}.", self.caption, self.footnote])))
        caption = rf"\caption{{{text}}}\label{{tab:{self.name}}}"
        head = [r"\toprule", " & ".join(latex(column.title) for column in self.columns) + r" \\", r"\midrule"]
        body = [" & ".join(map(_latex_cell, row)) + r" \\" for row in self.rows]
        if len(self.rows) <= FLOAT_ROWS:
            lines = [
                r"\begin{table}[htbp]\centering\small",
                caption,
                rf"\sbox0{{\begin{{tabular}}{{{layout}}}",
                *head,
                *body,
                r"\bottomrule\end{tabular}}",
                r"\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi",
                r"\end{table}",
            ]
        else:
            lines = [
                r"\begingroup\scriptsize\setlength{\tabcolsep}{3pt}\setlength{\LTcapwidth}{\linewidth}",
                rf"\begin{{longtable}}{{{layout}}}",
                caption + r" \\",
                *[*head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule\endfoot"],
                *body,
                r"\end{longtable}\endgroup",
            ]
        return "\n".join([r"% Needs \usepackage{booktabs,graphicx,longtable}.", *lines, ""]).encode()


def latex_document(tables: list[Table]) -> bytes:
    """A document that typesets every table."""
    lines = [
        r"\documentclass{article}",
        r"\usepackage[a4paper,landscape,margin=15mm]{geometry}",
        r"\usepackage{booktabs,graphicx,longtable}",
        r"\begin{document}",
        *(rf"\input{{{table.name}.tex}}\clearpage" for table in tables),
        r"\end{document}",
    ]
    return "\n".join([*lines, ""]).encode()


def _csv_value(cell: Cell, column: Column) -> object:
    if column.kind == "number" and cell.value is not None:
        return cell.value
    return "" if cell.text == Cell().text else cell.text


def _latex_cell(cell: Cell) -> str:
    interval = rf"\,{{\scriptsize$\pm${latex(cell.interval_text)}}}" if cell.interval_text else ""
    return latex(cell.text) + interval + (rf"\textsuperscript{{{latex(cell.marks)}}}" if cell.marks else "")


def number_cell(value: float | None) -> Cell:
    return Cell() if value is None else Cell(words.plain(value), value)


def estimate_cell(estimate: Estimate | None) -> Cell:
    if estimate is None:
        return Cell()
    interval = words.rounded_up(estimate.interval, words.decimals_for(estimate.mean))
    return Cell(words.amount(estimate.mean), estimate.mean, estimate.interval, interval)


def percent_cell(estimate: Estimate | None, signed: bool = False) -> Cell:
    if estimate is None:
        return Cell()
    mean, interval = 100 * estimate.mean, 100 * estimate.interval
    text = f"{mean:{'+' if signed else ''}z,.1f}%".replace("-", "−")
    return Cell(text, mean, interval, words.rounded_up(interval, 1)) if interval else Cell(text, mean)


def cost_cell(cost: Span | None) -> Cell:
    return Cell() if cost is None else Cell(words.cost(cost.middle), cost.middle)
