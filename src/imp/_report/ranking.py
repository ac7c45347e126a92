"""Ranks algorithms: first by whether they meet T, then by spread, with a tie inside the noise."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean

from .results import Run
from .summary import grouped, paired_difference


@dataclass(frozen=True)
class Standing:
    """An algorithm's record over `cells` settings and repeats.

    Ties do not chain: A may tie B and B tie C while A beats C. So a rank is the range of places that an
    algorithm could hold, after all that clearly beat it and before all that it clearly beats. One with no
    answer has none.
    """

    algorithm: str
    answers: list[Run]
    cells: int
    rank: tuple[int, int] | None

    @property
    def met(self) -> int:
        return sum(run.feasible for run in self.answers)

    @property
    def missed(self) -> int:
        return len(self.answers) - self.met

    @property
    def unanswered(self) -> int:
        return self.cells - len(self.answers)


def rank(runs: Iterable[Run]) -> list[Standing]:
    """The standings on these runs of one dataset, best first."""
    by_algorithm = grouped(runs, lambda run: run.algorithm)
    cells = len({(run.setting, run.repeat) for own in by_algorithm.values() for run in own})
    answers = {name: [run for run in own if run.spread] for name, own in by_algorithm.items()}
    ranked = [name for name in answers if answers[name]]
    beats = {(a, b) for a in ranked for b in ranked if a != b and _beats(answers[a], answers[b])}
    standings = []
    for name in ranked:
        best = 1 + sum((other, name) in beats for other in ranked)
        tied = [other for other in ranked if other != name and not {(name, other), (other, name)} & beats]
        standings.append(Standing(name, answers[name], cells, (best, best + len(tied))))
    standings.sort(key=lambda s: (s.rank, -fmean(run.spread.mean for run in s.answers if run.spread)))
    return standings + [Standing(name, [], cells, None) for name in answers if not answers[name]]


def leaders(standings: list[Standing]) -> list[Standing]:
    """Those that share the first place."""
    first = standings[0].rank if standings else None
    return [standing for standing in standings if first and standing.rank and standing.rank[0] == first[0]]


def _beats(ours: list[Run], theirs: list[Run]) -> bool:
    if _record(ours) != _record(theirs):
        return _record(ours) > _record(theirs)
    difference = paired_difference(ours, theirs)
    return difference is not None and difference.clearly_ahead


def _record(answers: list[Run]) -> tuple[bool, int]:
    """Never missing T comes first, then the number of cells in which T is met."""
    met = sum(run.feasible for run in answers)
    return met == len(answers), met
