"""The tables of a study's own results."""

import json
from collections.abc import Iterator

from . import words
from .charts import Sweep
from .results import Run, Study
from .summary import Point, grouped
from .table import Cell, Column, Table, cost_cell, estimate_cell, number_cell, percent_cell

KINDS = {"real": "real", "substitute": "substitute", "generated": "generated", "own": "user's own"}
WEIGHTS = {"wc": "weighted cascade", "file": "from the file"}


def algorithm_cell(study: Study, name: str) -> Cell:
    return Cell(study.algorithm_label(name), algorithm=name)


def dataset_table(study: Study) -> Table:
    columns = [
        Column("Dataset", "label"),
        Column("Kind", "label"),
        *map(Column, ["Nodes", "Arcs", "Arcs per node"]),
        Column("Type", "label"),
        Column("Probabilities", "label"),
        Column("Credit", "prose"),
    ]
    rows = []
    for entry in study.datasets.values():
        nodes, arcs, kind, weights = (entry.get(key) for key in ("nodes", "arcs", "kind", "weights"))
        rows.append(
            [
                Cell(entry["label"]),
                Cell(KINDS.get(str(kind), "–"), tone="warn" if kind in ("substitute", "generated") else ""),
                number_cell(nodes),
                number_cell(arcs),
                Cell(f"{arcs / nodes:.1f}", arcs / nodes) if nodes and arcs is not None else Cell(),
                Cell({True: "directed", False: "undirected"}.get(entry.get("directed"), "–")),  # type: ignore[arg-type]
                Cell() if weights is None else Cell(WEIGHTS.get(str(weights), str(weights))),
                Cell(entry.get("credit") or "–"),
            ]
        )
    return Table("datasets", "Datasets", "An undirected edge counts as two arcs.", columns, rows).trimmed()


def algorithm_table(study: Study) -> Table:
    titles = ["Algorithm", "Name", "Uses T", "Time covers"]
    columns = [*(Column(title, "label") for title in titles), Column("Parameters", "prose")]
    external = {run.algorithm for run in study.runs if run.whole_process}
    rows = [
        [
            algorithm_cell(study, name),
            Cell(name),
            Cell({True: "yes", False: "no"}.get(entry.get("uses_threshold"), "–")),  # type: ignore[arg-type]
            Cell(
                "a whole external process" if name in external or entry.get("external") else "the solve alone"
            ),
            Cell(
                ", ".join(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in given) or "–"
            ),
        ]
        for name, entry in study.algorithms.items()
        for given in [entry["parameters"].items()]
    ]
    return Table("algorithms", "Algorithms", "", columns, rows).trimmed()


def _absent(point: Point | None) -> Cell:
    return Cell(point.runs[0].status, tone="quiet") if point else Cell()


def _gaps(cell: Cell, point: Point) -> Cell:
    return cell.marked("‡", len(point.answers) < len(point.runs))


def _spread(point: Point) -> Cell:
    return _gaps(estimate_cell(point.spread).marked("†", point.misses), point)


def _reach(point: Point, group: int) -> Cell:
    if group >= len(point.reach):
        return Cell()
    missed = any(group in run.missed_groups for run in point.answers)
    return _gaps(estimate_cell(point.reach[group]).marked("†", missed), point)


def _cost(point: Point, cell: Cell) -> Cell:
    return cell.marked("*", any(run.whole_process for run in point.answers))


def _group_titles(points: list[Point]) -> dict[str, str]:
    """A heading for each priority group, by its name. A lone group is U."""
    several = any(len(point.setting.needs) > 1 for point in points)
    return {
        need.name: need.name if several and need.name else "U" for p in points for need in p.setting.needs
    }


def _reach_in(point: Point, title: str, titles: dict[str, str]) -> Cell:
    places = [i for i, need in enumerate(point.setting.needs) if titles[need.name] == title]
    return _reach(point, places[0]) if places else Cell()


def _sizes(point: Point) -> str:
    return " / ".join(words.plain(need.size) for need in point.setting.needs) or "–"


def _threshold_cell(point: Point) -> Cell:
    thresholds = point.setting.thresholds
    return (
        Cell(words.thresholds_of(point.setting), thresholds[0] if len(thresholds) == 1 else None)
        if thresholds
        else Cell()
    )


def spread_table(study: Study, sweep: Sweep) -> Table:
    """In the layout of the paper's Table 2: a column for each dataset."""
    datasets = list(dict.fromkeys(point.setting.dataset for point in sweep.points))
    titles = _group_titles(sweep.points)
    columns = [
        Column("Algorithm", "label"),
        *(Column(title, "label", optional=True) for title in ("k", "T", "|U|", "Measure")),
        *(Column(study.dataset_label(name)) for name in datasets),
    ]
    rows, merged = [], False
    by_algorithm = grouped(sweep.points, lambda point: point.algorithm)
    for name in filter(by_algorithm.__contains__, study.algorithms):
        points = sorted(by_algorithm[name], key=lambda point: (point.setting.k, point.setting.needs))
        # One run answers every T, so one row does too: that of the largest T.
        once = sweep.varies == "T" and study.algorithms[name].get("uses_threshold") is False
        once &= all(len(point.setting.needs) == 1 for point in points)
        merged |= once
        thresholds = (lambda _: ()) if once else (lambda point: point.setting.thresholds)
        for own in grouped(points, lambda p, of=thresholds: (p.setting.k, _sizes(p), of(p))).values():  # type: ignore[misc]
            at = [{point.setting.dataset: point for point in own}.get(dataset) for dataset in datasets]
            threshold = Cell("any") if once else _threshold_cell(own[0])
            head = [
                algorithm_cell(study, name),
                number_cell(own[0].setting.k),
                threshold,
                Cell(_sizes(own[0])),
            ]
            rows.append([*head, Cell("spread"), *(_spread(p) if p and p.answers else _absent(p) for p in at)])
            for title in dict.fromkeys(titles.values()) if any(point.answers for point in own) else ():
                rows.append(
                    [*head, Cell(f"in {title}"), *(_reach_in(p, title, titles) if p else Cell() for p in at)]
                )
    caption = f"{sweep.settings}. Means over the repeats, ± their 95% interval."
    caption += " An algorithm that ignores T is marked against the largest." if merged else ""
    return Table(f"spread-{sweep.stem}", _titled("Spread", study, sweep), caption, columns, rows).trimmed()


def memory_table(study: Study, sweep: Sweep) -> Table:
    """In the layout of the paper's Table 3: a column for each setting."""
    settings = sorted(
        {point.setting for point in sweep.points}, key=lambda setting: (setting.k, setting.needs)
    )
    headings = {setting: words.describe([setting]) for setting in settings}
    short = {setting: f"{sweep.varies} = {words.plain(sweep.x(setting))}" for setting in settings}
    if sweep.varies and len(set(short.values())) == len(set(headings.values())):
        headings = short
    elif len(set(headings.values())) == 1:
        headings = dict.fromkeys(settings, "Growth (MB)")
    titles = list(dict.fromkeys(headings.values()))
    rows = []
    for (dataset, name), points in grouped(sweep.points, lambda p: (p.setting.dataset, p.algorithm)).items():
        at = map({headings[point.setting]: point for point in points}.get, titles)
        cells = (_gaps(_cost(p, cost_cell(p.growth_mb)), p) if p and p.answers else _absent(p) for p in at)
        rows.append([Cell(study.dataset_label(dataset)), algorithm_cell(study, name), *cells])
    columns = [Column("Dataset", "label"), Column("Algorithm", "label"), *map(Column, titles)]
    caption = f"{sweep.settings}. Growth in MB over the loaded graph, as the median of the repeats."
    return Table(f"memory-{sweep.stem}", _titled("Memory", study, sweep), caption, columns, rows)


def _titled(title: str, study: Study, sweep: Sweep) -> str:
    return f"{title} ({sweep.name})" if len(study.experiments) > 1 else title


def summary_table(study: Study, points: list[Point]) -> Table:
    titles = _group_titles(points)
    groups = list(dict.fromkeys(titles.values()))
    columns = [
        Column("Dataset", "label"),
        Column("Experiment", "label", optional=True),
        *(Column(title, "label") for title in ("k", "T")),
        Column("|U|", "label", optional=True),
        Column("Algorithm", "label"),
        Column("Meets T" if groups else "Answered", "label"),
        *map(Column, ["Spread", *(f"In {title}" for title in groups), "Of optimum"]),
        *map(Column, ["Time (s)", "Growth (MB)", "Peak (MB)"]),
    ]
    rows = [
        [
            Cell(study.dataset_label(point.setting.dataset)),
            Cell(point.setting.experiment),
            number_cell(point.setting.k),
            _threshold_cell(point),
            Cell(_sizes(point)),
            algorithm_cell(study, point.algorithm),
            _met_cell(point),
            _spread(point),
            *(_reach_in(point, title, titles) for title in groups),
            percent_cell(point.share),
            *(_cost(point, cost_cell(cost)) for cost in (point.seconds, point.growth_mb, point.peak_mb)),
        ]
        for point in points
    ]
    caption = "Over the repeats: spreads are means ± their 95% interval, and costs are medians."
    return Table("summary", "Every setting", caption, columns, rows).trimmed()


def _met_cell(point: Point) -> Cell:
    if not point.answers:
        return _absent(point)
    text = f"{point.met} of {len(point.runs)}"
    return Cell(
        text, point.met, tone="bad" if point.misses else "good" if point.met == len(point.runs) else "warn"
    )


def failure_table(study: Study) -> Table:
    failed = (run for run in study.runs if not run.spread)
    rows = []
    for (name, dataset, status, reason), runs in grouped(
        failed, lambda run: (run.algorithm, run.setting.dataset, run.status, run.reason)
    ).items():
        cells = dict.fromkeys(run.cell for run in runs)
        log = "\n\n".join(f"[{cell}]\n{study.logs[cell].strip()}" for cell in cells if study.logs.get(cell))
        rows.append(
            [
                algorithm_cell(study, name),
                Cell(study.dataset_label(dataset)),
                Cell(status, tone="warn" if status == "skipped" else "bad"),
                Cell(reason or "No reason was recorded.", log="" if status == "skipped" else log),
                Cell(words.describe(run.setting for run in runs)),
                number_cell(len(runs)),
            ]
        )
    rows.sort(key=lambda row: (row[2].text == "skipped", list(study.algorithms).index(str(row[0].algorithm))))
    labels = [Column(title, "label") for title in ("Algorithm", "Dataset", "Status")]
    columns = [*labels, Column("Reason", "prose"), Column("Settings", "prose"), Column("Cells")]
    return Table("failures", "Cells without an answer", "", columns, rows)


def absences(study: Study) -> Iterator[tuple[str, str]]:
    """For each algorithm that was skipped somewhere, its name and where it did and did not run."""
    by_algorithm = grouped(study.runs, lambda run: run.algorithm)
    for name in study.algorithms:
        runs = by_algorithm.get(name, [])
        if all(run.status == "skipped" for run in runs):
            yield name, "did not run in any cell."
        elif places := [
            _skipped_in(study.dataset_label(dataset), own)
            for dataset, own in grouped(runs, lambda run: run.setting.dataset).items()
            if any(run.status == "skipped" for run in own)
        ]:
            yield name, f"did not run on {words.listed(places)}."


def _skipped_in(dataset: str, runs: list[Run]) -> str:
    skipped = sum(run.status == "skipped" for run in runs)
    return dataset if skipped == len(runs) else f"{dataset} in {skipped} of {len(runs)} cells"
