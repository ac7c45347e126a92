"""Keeps suite/best, the best known seeds and bounds of the standard suite.

make [INSTANCE ...]   solve them again in long runs. Stored seeds stay only if they are clearly better
submit FILE --by TEXT adopt the seeds of a file of answers that are certified and clearly better
check [INSTANCE ...]  score and certify the stored seeds again, on new random numbers
"""

import argparse
import secrets
import sys
from contextlib import suppress
from pathlib import Path

from impbench import ImpbenchError, InputError
from impbench._base.machine import usable_cores
from impbench._study.suite import records
from impbench._study.suite.scoring import answers_by_instance, nodes_in
from impbench._suite.best_known import BestKnown, best_file, read_best, write_best
from impbench._suite.instances import chosen
from impbench._suite.load import problem_of


def store(best: BestKnown) -> None:
    write_best(best)
    print(f"{best.instance}: {best.score:g}, proved at {best.proved:.4f}, {best.status}", flush=True)


def make(options: argparse.Namespace) -> int:
    for definition in chosen(options.words):
        problem = problem_of(definition, options.mirror, threads=options.threads)
        old = read_best(definition.name) if best_file(definition.name).exists() else None
        best = records.made(definition, problem)
        if old:
            nodes = problem.graph.nodes_of(old.seeds)
            # It refuses seeds that are not clearly better.
            with suppress(InputError):
                best = records.challenged(definition, problem, best, nodes, old.seeds_by, options.seed)
        store(best)
    return 0


def submit(options: argparse.Namespace) -> int:
    if len(options.words) != 1 or not options.by:
        raise InputError("Give one file of answers, and --by with the method that found its seeds.")
    refused = 0
    for definition, rows in answers_by_instance(Path(options.words[0]))[0].items():
        problem = problem_of(definition, options.mirror, threads=options.threads)
        for row in rows:
            try:
                best, nodes = read_best(definition.name), nodes_in(problem, row)
                store(records.challenged(definition, problem, best, nodes, options.by, options.seed))
            except InputError as error:
                refused += 1
                print(f"{definition.name}: refused ({row['origin']}). {error}", flush=True)
    return refused


def check(options: argparse.Namespace) -> int:
    failed = 0
    for definition in chosen(options.words):
        problem = problem_of(definition, options.mirror, threads=options.threads)
        faults = list(records.faults_of(definition, problem, read_best(definition.name), options.seed))
        failed += bool(faults)
        print(f"{definition.name}: {' '.join(['refused.', *faults]) if faults else 'holds'}", flush=True)
    return failed


def main() -> None:
    commands = {"make": make, "submit": submit, "check": check}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", choices=commands)
    parser.add_argument("words", nargs="*", help="instances, tracks, datasets or offline (default: all)")
    parser.add_argument("--by", help="the method, and where it is published")
    parser.add_argument("--mirror", help="a folder with the datasets' files")
    parser.add_argument("--threads", type=int, default=usable_cores())
    parser.add_argument("--seed", type=int, default=secrets.randbits(64), help="for the tests of given seeds")
    options = parser.parse_intermixed_args()
    try:
        sys.exit(bool(commands[options.command](options)))
    except ImpbenchError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
