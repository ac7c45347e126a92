"""The answer that the report opens with, in sentences and in a table for each dataset."""

from dataclasses import dataclass, replace
from statistics import fmean

from . import words
from .escape import file_stems
from .ranking import Standing, leaders, rank
from .results import Estimate, Run, Study
from .summary import grouped, over_repeats, paired_difference, span
from .table import Cell, Column, Table, Tone, cost_cell, estimate_cell, percent_cell


@dataclass(frozen=True)
class Ranking:
    dataset: str
    overall: list[Standing]
    by_experiment: dict[str, list[Standing]]
    constrained: bool


def rankings(study: Study) -> list[Ranking]:
    by_dataset = grouped(study.runs, lambda run: run.setting.dataset)
    return [_ranking(name, by_dataset[name]) for name in study.datasets if name in by_dataset]


def _ranking(dataset: str, runs: list[Run]) -> Ranking:
    experiments = grouped(runs, lambda run: run.setting.experiment)
    parts = {name: rank(own) for name, own in experiments.items()} if len(experiments) > 1 else {}
    return Ranking(dataset, rank(runs), parts, any(run.setting.needs for run in runs))


def best_first(study: Study, ranked: list[Ranking]) -> Study:
    """The study with its algorithms in the order of their mean place."""
    entries = [(s.algorithm, place) for ranking in ranked for place, s in enumerate(ranking.overall)]
    places = grouped(entries, lambda entry: entry[0])
    mean = {name: fmean(place for _, place in own) for name, own in places.items()}
    order = sorted(study.algorithms, key=lambda name: mean.get(name, len(mean)))
    return replace(study, algorithms={name: study.algorithms[name] for name in order})


def headline(study: Study, ranked: list[Ranking]) -> str:
    if not any(ranking.overall[0].answers for ranking in ranked):
        return "No algorithm gave an answer."
    if not any(ranking.overall[0].met for ranking in ranked):
        return "No answer meets T."
    firsts = [[s.algorithm for s in leaders(ranking.overall) if s.met] for ranking in ranked]
    wins = {name: sum(name in first for first in firsts) for name in study.algorithms}
    most = max(wins.values())
    best = [name for name in wins if wins[name] == most]
    if len(ranked) == 1:
        where = study.dataset_label(ranked[0].dataset)
    elif most == len(ranked):
        where = "both datasets" if most == 2 else f"all {most} datasets"
    else:
        where = f"{most} of {len(ranked)} datasets"
    names = words.listed(map(study.algorithm_label, best))
    if len(best) > 1 and most == len(ranked):
        return f"{names} tie for first on {where}."
    shared = any(len(first) > 1 for first in firsts if set(best) & set(first))
    verb = "ranks" if len(best) == 1 else "each rank"
    return f"{names} {verb} first{' or joint first' if shared else ''} on {where}."


def finding(study: Study, ranking: Ranking) -> str:
    """What the ranking of one dataset comes to."""
    first = leaders(ranking.overall)
    if not first:
        return "No algorithm gave an answer."
    top, names = first[0], _names(study, first)
    if not top.met:
        return "No answer meets T, so the order is by spread alone."
    rest = [standing for standing in ranking.overall[len(first) :] if standing.answers]
    sentences = [f"{names} {'tie' if len(first) > 1 else 'is first' if rest else 'alone answered'}"]
    if top.met < top.cells:
        verb = "meeting T" if ranking.constrained else "answering"
        sentences[0] += f", {verb} in only {top.met} of {top.cells} cells"
    elif rest and rest[0].met < top.cells and ranking.constrained:
        sentences[0] += ": no other meets T in every cell"
    elif rest and (lead := paired_difference(top.answers, rest[0].answers)) and lead.clearly_ahead:
        ahead = f"{lead.relative.mean:.1%} " if lead.relative else ""
        sentences[0] += f", with {ahead}more spread than {study.algorithm_label(rest[0].algorithm)}"
    shares = [run.share for standing in first for run in standing.answers if run.feasible]
    if None not in shares and (least := span(shares)):
        whose = "Their" if len(first) > 1 else "Its"
        answers = "feasible answers" if top.missed else "answers"
        sentences.append(
            f"{whose} {answers} reach at least {words.floor_percent(min(least.low, 1))} of the optimum"
        )
    for experiment, standings in ranking.by_experiment.items():
        own = leaders(standings)
        if own and {s.algorithm for s in own} != {s.algorithm for s in first}:
            verb = "tie for first" if len(own) > 1 else "is first"
            sentences.append(f"In {experiment} alone, {_names(study, own)} {verb}")
    return ". ".join(sentences) + "."


def _names(study: Study, standings: list[Standing]) -> str:
    return words.listed(study.algorithm_label(standing.algorithm) for standing in standings)


def ranking_table(study: Study, ranking: Ranking) -> Table:
    columns = [
        Column("Rank", "label"),
        Column("Algorithm", "label"),
        Column("Meets T" if ranking.constrained else "Answered", "label"),
        *map(Column, ["Mean spread", "Against first", "Of optimum", "Time (s)", "Memory (MB)"]),
        *(Column(f"In {experiment}", "label") for experiment in ranking.by_experiment),
    ]
    rows = [_row(study, ranking, standing) for standing in ranking.overall]
    caption = "The last columns rank each experiment alone." if ranking.by_experiment else ""
    name = f"ranking-{file_stems(study.datasets)[ranking.dataset]}"
    return Table(name, f"Ranking on {study.dataset_label(ranking.dataset)}", caption, columns, rows).trimmed()


def _row(study: Study, ranking: Ranking, standing: Standing) -> list[Cell]:
    answers, top = standing.answers, ranking.overall[0]
    against = None if standing is top else paired_difference(answers, top.answers)
    shares = [run.share for run in answers if run.share is not None]
    external = any(run.whole_process for run in answers)
    parts = [{s.algorithm: s for s in standings} for standings in ranking.by_experiment.values()]
    return [
        _rank_cell(standing),
        Cell(study.algorithm_label(standing.algorithm), algorithm=standing.algorithm),
        _record_cell(standing),
        estimate_cell(_mean_spread(standing)).marked("†", standing.missed > 0),
        percent_cell(against.relative if against else None, signed=True).marked("†", standing.missed > 0),
        # Only over all cells, or one that meets T in the easy ones alone would look best.
        percent_cell(Estimate(fmean(shares), 0) if shares and standing.met == standing.cells else None),
        cost_cell(span(run.seconds for run in answers)).marked("*", external),
        cost_cell(span(run.growth_mb for run in answers)).marked("*", external),
        *(_rank_cell(part.get(standing.algorithm)) for part in parts),
    ]


def _mean_spread(standing: Standing) -> Estimate | None:
    """None unless every cell is answered: a mean over other cells than the rest's would mislead."""
    if standing.unanswered:
        return None
    repeats = grouped(standing.answers, lambda run: run.repeat).values()
    spreads = [[run.spread for run in runs if run.spread] for runs in repeats]
    return over_repeats(
        [Estimate(fmean(e.mean for e in own), fmean(e.interval for e in own)) for own in spreads]
    )


def _rank_cell(standing: Standing | None) -> Cell:
    if standing is None or standing.rank is None:
        return Cell()
    best, worst = standing.rank
    return Cell(str(best) if best == worst else f"{best}–{worst} tie", (best + worst) / 2)


def _record_cell(standing: Standing) -> Cell:
    if not standing.answers:
        return Cell("no answer", -1, tone="quiet")
    tone: Tone = "bad" if standing.missed else "warn" if standing.unanswered else "good"
    gaps = f", {standing.unanswered} missing" if standing.unanswered else ""
    return Cell(f"{standing.met} of {standing.cells}{gaps}", standing.met, tone=tone)
