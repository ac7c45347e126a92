"""A full search of the seed sets of a Cover, among the few candidates that the bounds leave possible."""

import numpy as np

from ..._base import progress
from ..._base.arrays import Floats
from ..._base.memory import Budget
from ..._core.coverage.cover import Cover, narrowed
from .relaxation import Plane
from .swaps import Choice
from .tree import Tree, branch_and_bound, possible

# A call of the kernel returns within some 20 ms.
_STEPS_PER_CALL = 10**7
# In sets: far above any rounding error.
_SLACK = 0.01
# The candidates that are ruled out are in few sets, so it takes many of them to save anything.
_WORTH_NARROWING = 0.5


class Branching:
    """Looks for k candidates that cover `needs` of kinds 1, 2, ... and the most of kind 0, to a `step`."""

    def __init__(
        self, cover: Cover, k: int, needs: Floats, weightings: Floats, step: float, budget: Budget
    ) -> None:
        self._cover, self._k, self._needs, self._weightings = cover, k, needs, weightings
        self._step, self._budget = step, budget
        self.best = np.zeros(len(cover.nodes), np.bool_)
        #: Once a run has finished, no candidates that meet the needs cover more of kind 0.
        self.unbeaten = -np.inf

    def run(self, least: float, steps: float, plane: Plane | None) -> tuple[bool, int]:
        """Look for at least so much of kind 0. Returns whether it finished, and the steps that it took."""
        self.unbeaten = max(self.unbeaten, least)
        cover, needs, weightings = self._cover, np.append(self.unbeaten, self._needs), self._weightings
        if plane:
            cover, needs, weightings = _with_plane(cover, needs, weightings, plane)
        kept, taken = possible(cover, self._k, needs, weightings), 0
        if len(kept) < self._k:
            return True, taken
        if len(kept) < _WORTH_NARROWING * len(cover.nodes):
            self._budget.check(2 * cover.members.nbytes + 64 * len(cover.kinds), "Branching")
            cover = narrowed(cover, kept)
        else:
            kept = np.arange(len(cover.nodes), dtype=np.int32)
        best, finished = np.zeros(len(kept), np.bool_), False
        choice, tree = Choice.empty(cover), Tree.root(cover, self._k)
        while not finished and taken + _STEPS_PER_CALL <= steps:
            progress.report("branching")
            finished = branch_and_bound(
                cover, choice, tree, needs, weightings, self._step, _STEPS_PER_CALL, best
            )
            taken += 0 if finished else _STEPS_PER_CALL
        if best.any():
            self.best[:], self.best[kept], self.unbeaten = False, best, needs[0]
        return finished, taken


def _with_plane(
    cover: Cover, needs: Floats, weightings: Floats, plane: Plane
) -> tuple[Cover, Floats, Floats]:
    """The plane as one more kind, of sets that nobody shares. Seeds that meet the needs meet its need too."""
    totals, unit = plane.weights @ cover.totals, plane.weights[0]
    totals[: len(plane.totals)] = plane.totals
    row, need = np.ceil(totals / unit).astype(np.int64), (plane.weights @ needs - plane.base) / unit - _SLACK
    cover = cover._replace(alone=np.vstack([cover.alone, row]), totals=np.vstack([cover.totals, row]))
    weightings = np.pad(weightings, ((1, 0), (0, 1)))
    weightings[0, -1] = 1
    return cover, np.append(needs, need), weightings
