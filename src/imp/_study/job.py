"""Runs one job of the workflow, which arrives as JSON on standard input.

What a job prints goes to its log. An error that the user can mend goes to Snakemake's terminal too.
"""

import contextlib
import errno
import gc
import json
import os
import signal
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NoReturn

from .._errors import ImpbenchError
from .records import ERROR_MARK

Spec = dict[str, Any]
_THREAD_VARIABLES = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def run_job(run: Callable[[Spec], None]) -> NoReturn:
    spec = json.load(sys.stdin)
    # Snakemake leaves numba's count alone, and in a quiet run it gives a cell every core.
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, str(spec["threads"])))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Tearing down numba's modules takes longer than many a job.
    os._exit(_exit_code(run, spec))


@contextlib.contextmanager
def loading() -> Iterator[None]:
    """Imports make many lasting objects and no garbage, so collecting among them is wasted time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _exit_code(run: Callable[[Spec], None], spec: Spec) -> int:
    try:
        run(spec)
        sys.stdout.flush()
    except ImpbenchError as error:
        return _refuse(str(error))
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        cause = "The disk is full. Free some space" if full else f"{error}. Mend that"
        return _refuse(f"Cannot make {Path(spec['output']).name}: {cause} and run the same command again.")
    except KeyboardInterrupt:
        return 130
    return 0


def _refuse(message: str) -> int:
    for stream in (sys.stderr, sys.stdout):
        with contextlib.suppress(OSError):
            print(f"{ERROR_MARK}{message}", file=stream, flush=True)
    return 1
