"""The built-in algorithms. Each is a function (problem, **parameters) -> Answer in a module of its name."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from .._errors import InputError, did_you_mean

if TYPE_CHECKING:
    from .._problem import Answer


@dataclass(frozen=True)
class Algorithm:
    module: str
    uses_threshold: bool = False
    uses_epsilon: bool = True


ALGORITHMS = {
    "lagrange": Algorithm("lagrange", uses_threshold=True),
    "igs": Algorithm("igs", uses_threshold=True),
    "igs-paper": Algorithm("igs_paper", uses_threshold=True),
    "ig": Algorithm("ig", uses_threshold=True, uses_epsilon=False),
    "exact": Algorithm("exact", uses_threshold=True, uses_epsilon=False),
    "dssa": Algorithm("dssa"),
    "bct": Algorithm("bct"),
    "opim-c": Algorithm("opim_c"),
    "imm": Algorithm("imm"),
    "degree": Algorithm("degree", uses_epsilon=False),
    "random": Algorithm("random", uses_epsilon=False),
}


def load(name: str) -> "Callable[..., Answer]":
    if not isinstance(name, str) or name not in ALGORITHMS:
        raise InputError(f"Unknown algorithm {name!r}. {did_you_mean(str(name), ALGORITHMS)}")
    module = ALGORITHMS[name].module
    function: Callable[..., Answer] = getattr(import_module(f".{module}", __name__), module)
    return function
