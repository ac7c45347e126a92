"""Which long sets the next round need only count. The choice costs tightness or time, and never truth."""

import numpy as np

from ..._base.arrays import Array, Ints, Nodes
from ..._core.coverage.cover import Cover
from ..._core.coverage.ranking import largest
from ..._core.tally import Anchors
from .few_seeds import FEW
from .search import SampleProblem

# Measured: a set that holds three of many seeds stays covered, whatever a later search does.
LEAST_HITS = 3
_HEAVIEST = 50
# The share of the spread by which settling may loosen the bound. Where long sets keep it 10% above the seeds,
# their nodes outnumber the candidates, and a fifth of the excess is worth paying to be rid of them.
_LEAST_LOSS, _MOST_LOSS, _LOOSE, _WORTH_PAYING = 0.003, 0.02, 0.1, 0.2
# So many blur the search by less than the least loss.
_STAND_INS = 3_000


def choose_anchors(search: SampleProblem, seeds: Nodes, spread: float) -> Anchors | None:
    """The seeds if they are many, unless the heaviest nodes settle twice as many entries."""
    cover = search.cover
    heaviest = cover.nodes[largest(cover.totals[0], _HEAVIEST)]
    hits = _hits(cover, heaviest)
    loss = np.clip(
        _WORTH_PAYING * (1 - spread / max(search.relaxed, spread) - _LOOSE), _LEAST_LOSS, _MOST_LOSS
    )
    missed_from = np.cumsum(np.bincount(hits, search.missed_sets())[::-1])
    needed = max(int(np.sum(missed_from > loss * spread)), LEAST_HITS)
    entries = np.diff(cover.offsets) * cover.copies
    settled = entries[hits >= needed].sum()
    if search.k > FEW and 2 * entries[_hits(cover, seeds) >= LEAST_HITS].sum() >= settled:
        return Anchors(seeds, LEAST_HITS)
    return Anchors(heaviest, needed, _STAND_INS) if settled else None


def _hits(cover: Cover, nodes: Array) -> Ints:
    """How many of these nodes each set holds."""
    running = np.concatenate([[0], np.cumsum(np.isin(cover.nodes, nodes)[cover.members])])
    return np.diff(running[cover.offsets])
