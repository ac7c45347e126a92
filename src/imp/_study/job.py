"""Runs one job of the workflow.

What a job prints goes to its log. An error that the user can mend goes to Snakemake's terminal too.
"""

import contextlib
import errno
import gc
import os
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from .._errors import ImpbenchError
from .records import ERROR_MARK

Spec = dict[str, Any]
_THREAD_VARIABLES = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def set_threads(threads: int) -> None:
    """Snakemake leaves numba's count alone, and in a quiet run it gives a cell every core."""
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, str(threads)))


@contextlib.contextmanager
def loading() -> Iterator[None]:
    """Imports make many lasting objects and no garbage, so collecting among them is wasted time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def exit_code(run: Callable[[Spec], None], spec: Spec) -> int:
    set_threads(spec["threads"])
    signal.signal(signal.SIGTERM, signal.default_int_handler)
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
        return 128 + signal.SIGINT
    except Exception:
        traceback.print_exc()
        return 1
    return 0


def _refuse(message: str) -> int:
    for stream in (sys.stderr, sys.stdout):
        with contextlib.suppress(OSError):
            print(f"{ERROR_MARK}{message}", file=stream, flush=True)
    return 1
