"""What each figure shows. `drawing` turns these into pictures."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from statistics import fmean
from typing import Literal

from . import words
from .escape import file_stems
from .results import Estimate, Setting, Study
from .summary import Point, Span, grouped

#: More would take minutes to draw and no one would read them. The tables hold everything.
MAX_PANELS = 18
#: Smaller costs are drawn at these, since a logarithmic axis has no zero.
LEAST_SECONDS = 1e-5
LEAST_MB = 0.1


@dataclass(frozen=True)
class Mark:
    algorithm: str
    x: float
    y: Span
    hollow: bool


@dataclass(frozen=True)
class Panel:
    title: str
    subtitle: str
    marks: list[Mark]
    #: The line to read the marks against: y by x.
    guide: dict[float, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Chart:
    name: str
    topic: str
    title: str
    caption: str
    #: "dots" lists the algorithms down the side, for an experiment with one setting.
    kind: Literal["lines", "dots", "cloud"]
    x_label: str
    y_label: str
    panels: list[Panel]
    log_y: bool = False
    guide_label: str = ""
    #: The figure or table of the paper to which this corresponds.
    counterpart: str = ""

    @property
    def algorithms(self) -> set[str]:
        return {mark.algorithm for panel in self.panels for mark in panel.marks}

    @property
    def has_hollow(self) -> bool:
        return any(mark.hollow for panel in self.panels for mark in panel.marks)

    @property
    def has_guide(self) -> bool:
        return any(panel.guide for panel in self.panels)


@dataclass(frozen=True)
class Sweep:
    """An experiment, with what it varies: k, a threshold, or nothing."""

    name: str
    stem: str
    points: list[Point]
    varies: Literal["k", "T", ""]
    x_label: str = ""
    #: Whose threshold varies.
    group: int = 0

    def x(self, setting: Setting) -> float:
        return setting.thresholds[self.group] if self.varies == "T" else setting.k

    @property
    def settings(self) -> str:
        return words.describe(point.setting for point in self.points)


def sweeps_of(study: Study, points: list[Point]) -> list[Sweep]:
    stems = file_stems(study.experiments)
    by_experiment = grouped(points, lambda point: point.setting.experiment)
    return [_sweep(name, stems[name], by_experiment[name]) for name in study.experiments]


def _sweep(name: str, stem: str, points: list[Point]) -> Sweep:
    by_dataset = grouped({point.setting for point in points}, lambda setting: setting.dataset).values()

    def steps(sweep: Sweep) -> int:
        return max(len(set(map(sweep.x, settings))) for settings in by_dataset)

    needs = min((point.setting.needs for point in points), key=len)
    choices = [Sweep(name, stem, points, "k", "Budget k")]
    for i, need in enumerate(needs):
        label = "Threshold T" if len(needs) == 1 else f"Threshold of {need.name}"
        choices.append(Sweep(name, stem, points, "T", label, i))
    widest = max(choices, key=steps)
    return widest if steps(widest) > 1 else Sweep(name, stem, points, "")


def _facets(study: Study, sweep: Sweep) -> Iterator[tuple[str, str, list[Point]]]:
    """A panel's title, subtitle and points. A dataset is split until x alone tells its settings apart."""

    def others(setting: Setting) -> str:
        parts = [f"k = {setting.k}"] if sweep.varies != "k" else []
        shown = [words.plain(threshold) for threshold in setting.thresholds]
        if sweep.varies == "T":
            shown[sweep.group] = "x"
        if shown and shown != ["x"]:
            parts.append(f"T = {' / '.join(shown)}")
        return ", ".join([*parts, f"|U| = {' / '.join(str(need.size) for need in setting.needs) or 0}"])

    for dataset, points in grouped(sweep.points, lambda point: point.setting.dataset).items():
        settings = {point.setting for point in points}
        split = len(set(map(sweep.x, settings))) < len(settings)
        parts = grouped(points, lambda point: others(point.setting)) if split else {"": points}
        for subtitle, own in parts.items():
            yield study.dataset_label(dataset), subtitle, own


def _interval(estimate: Estimate | None, scale: float = 1) -> Span | None:
    if estimate is None:
        return None
    mean, half = scale * estimate.mean, scale * estimate.interval
    return Span(mean, max(mean - half, 0), mean + half)


def _at_least(cost: Span | None, least: float) -> Span | None:
    return cost and Span(max(cost.middle, least), max(cost.low, least), max(cost.high, least))


def _marks(sweep: Sweep, points: list[Point], measure: Callable[[Point], Span | None]) -> list[Mark]:
    return [Mark(p.algorithm, sweep.x(p.setting), y, p.misses) for p in points if (y := measure(p))]


def _bounds(sweep: Sweep, points: list[Point]) -> dict[float, float]:
    bounds = {(p.setting, run.repeat): run.upper_bound for p in points for run in p.runs if run.upper_bound}
    by_x = grouped(bounds, lambda key: sweep.x(key[0]))
    return {x: fmean(bounds[key] for key in keys) for x, keys in sorted(by_x.items())}


def _reach_panels(sweep: Sweep, title: str, subtitle: str, points: list[Point]) -> Iterator[Panel]:
    needs = max((point.setting.needs for point in points), key=len)
    for i, need in enumerate(needs):
        judged = [point for point in points if i < len(point.reach)]
        marks = [
            Mark(p.algorithm, sweep.x(p.setting), y, any(i in run.missed_groups for run in p.answers))
            for p in judged
            if (y := _interval(p.reach[i]))
        ]
        guide = dict(sorted((sweep.x(p.setting), p.setting.thresholds[i]) for p in judged))
        yield Panel(title, ", ".join(filter(None, [need.name * (len(needs) > 1), subtitle])), marks, guide)


def _sweep_charts(study: Study, sweep: Sweep) -> Iterator[Chart]:
    facets = list(_facets(study, sweep))

    def panels(measure: Callable[[Point], Span | None], bound: bool = False) -> list[Panel]:
        return [
            Panel(title, subtitle, _marks(sweep, points, measure), _bounds(sweep, points) if bound else {})
            for title, subtitle, points in facets
        ]

    def chart(
        topic: str, title: str, y_label: str, shown: list[Panel], guide: str = "", paper: str = ""
    ) -> Chart:
        caption = f"{sweep.settings}."
        if len(shown) > MAX_PANELS:
            caption += f" The first {MAX_PANELS} of {len(shown)} panels; the tables hold all."
        return Chart(
            name=f"{topic}-{sweep.stem}",
            topic=topic,
            title=f"{title} against {sweep.varies}" if sweep.varies else title,
            caption=f"{sweep.name}: {caption}" if len(study.experiments) > 1 else caption,
            kind="lines" if sweep.varies else "dots",
            x_label=sweep.x_label,
            y_label=y_label,
            panels=shown[:MAX_PANELS],
            log_y=topic in ("time", "memory"),
            guide_label=guide,
            counterpart=paper if sweep.varies == "k" else "",
        )

    spread = panels(lambda point: _interval(point.spread), bound=True)
    yield chart("spread", "Spread", "Spread σ", spread, "upper bound, given T", "Figure 2")
    reach = [panel for facet in facets for panel in _reach_panels(sweep, *facet)]
    yield chart("priority", "Spread in U", "Spread in U", reach, "threshold T", "Figure 2")
    share = panels(lambda point: _interval(point.share, 100))
    yield chart("share", "Share of the optimum", "Spread / upper bound (%)", share)
    time = panels(lambda point: _at_least(point.seconds, LEAST_SECONDS))
    yield chart("time", "Running time", "Time (s)", time, paper="Figure 3")
    memory = panels(lambda point: _at_least(point.growth_mb, LEAST_MB))
    yield chart("memory", "Memory", "Memory growth (MB)", memory)


def _quality_marks(points: list[Point]) -> Iterator[Mark]:
    for rivals in grouped(points, lambda point: point.setting).values():
        spreads = [(not point.misses, point.spread.mean) for point in rivals if point.spread]
        _, best = max(spreads, default=(False, 0))
        for point in rivals:
            if best and point.seconds and (y := _interval(point.spread, 100 / best)):
                yield Mark(point.algorithm, max(point.seconds.middle, LEAST_SECONDS), y, point.misses)


def _quality_chart(study: Study, points: list[Point]) -> Chart:
    by_dataset = grouped(points, lambda point: point.setting.dataset)
    panels = [
        Panel(study.dataset_label(name), "", list(_quality_marks(own))) for name, own in by_dataset.items()
    ]
    caption = "One mark for each algorithm and setting."
    if len(panels) > MAX_PANELS:
        caption += f" The first {MAX_PANELS} of {len(panels)} datasets."
    labels = "Time (s)", "Spread (% of best feasible)"
    return Chart(
        "quality-time", "quality", "Quality against time", caption, "cloud", *labels, panels[:MAX_PANELS]
    )


def charts_of(study: Study, points: list[Point], sweeps: list[Sweep]) -> list[Chart]:
    """Every figure that has something to show."""
    charts = [chart for sweep in sweeps for chart in _sweep_charts(study, sweep)]
    return [chart for chart in [*charts, _quality_chart(study, points)] if chart.algorithms]
