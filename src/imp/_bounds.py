"""Confidence bounds for a sum of independent 0/1 trials, whose chances may differ.

Each bound takes a = ln(1/δ') and fails with probability at most δ'.
"""

import math
from collections.abc import Callable

#: What greedy guarantees for a monotone submodular function (Nemhauser, Wolsey and Fisher 1978).
GREEDY_RATIO = 1 - 1 / math.e


def log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def partial_greedy_ratio(steps: int, k: int) -> float:
    """r(t): the share of the best k nodes that t greedy steps guarantee (Pham et al. 2020, Theorem 1)."""
    return 1 - (1 - 1 / k) ** steps


def martingale_lower(count: float, a: float) -> float:
    """Below the expected count (Tang et al. 2018, Lemma 4.2)."""
    return max((math.sqrt(count + 2 * a / 9) - math.sqrt(a / 2)) ** 2 - a / 18, 0.0)


def martingale_upper(count: float, a: float) -> float:
    """Above the expected count (Tang et al. 2018, Lemma 4.3)."""
    return (math.sqrt(count + a / 2) + math.sqrt(a / 2)) ** 2


def chance_lower(count: float, trials: int, a: float) -> float:
    """Below the mean chance. This and the next two invert Hoeffding's (1963) relative-entropy bound."""
    seen = min(max(count / trials, 0.0), 1.0)
    return _edge(lambda chance: trials * _divergence(seen, chance) < a, seen, 0.0)


def chance_upper(count: float, trials: int, a: float) -> float:
    """Above the mean chance."""
    seen = min(max(count / trials, 0.0), 1.0)
    return _edge(lambda chance: trials * _divergence(seen, chance) < a, seen, 1.0)


def count_lower(chance: float, trials: int, a: float) -> float:
    """Below the count that trials with at least this mean chance will show."""
    if chance >= 1:
        return trials
    return trials * _edge(lambda seen: trials * _divergence(seen, chance) < a, chance, 0.0)


def _divergence(seen: float, chance: float) -> float:
    total = 0.0
    for p, q in ((seen, chance), (1 - seen, 1 - chance)):
        if p > 0:
            total += p * math.log(p / q) if q > 0 else math.inf
    return total


def _edge(plausible: Callable[[float], bool], inside: float, outside: float) -> float:
    """Bisect, and return the end on the safe side."""
    for _ in range(48):
        middle = (inside + outside) / 2
        if plausible(middle):
            inside = middle
        else:
            outside = middle
    return outside
