"""A cell's process tree: its memory, and how to leave none of it behind."""

import contextlib
import ctypes
import os
import re
import signal
import sys
import time
from pathlib import Path

import psutil

from ..._base.memory import return_freed_memory

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
#: Listing processes gets at most this part of a core, so that it does not slow what is timed.
_LISTING_SHARE = 0.02


def adopt_orphans() -> bool:
    """Keep descendants in this process's tree, even those that detach themselves. False off Linux."""
    return _prctl(_PR_SET_CHILD_SUBREAPER, 1)


def die_with_parent() -> None:
    _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def take_descendants_along() -> None:
    """Like `die_with_parent`, for a process that only waits: it first kills all below it."""

    def die(*_: object) -> None:
        Descendants().kill()
        os._exit(1)

    signal.signal(signal.SIGUSR2, die)
    _prctl(_PR_SET_PDEATHSIG, signal.SIGUSR2)


def _prctl(option: int, value: int) -> bool:
    return sys.platform == "linux" and not ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value), 0, 0, 0)


def reset_peak() -> bool:
    """Start this process's true peak again from its present size. False where the system cannot."""
    # Freed heap would otherwise count as baseline, and hide as much growth.
    return_freed_memory()
    try:
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        return False
    return True


def true_peak(pid: int) -> int:
    """The kernel's own high-water mark in bytes, which sees what polling misses; 0 where it keeps none."""
    try:
        found = re.search(rb"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_bytes())
    except OSError:
        return 0
    return int(found[1]) * 1024 if found else 0


def _below(pid: int) -> set[psutil.Process]:
    """Linux lists a thread's children, which spares psutil's look at every process of the machine."""
    if not Path("/proc/thread-self/children").exists():
        return set(psutil.Process(pid).children(recursive=True))
    found = set()
    with contextlib.suppress(OSError):
        for listing in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in map(int, listing.read_text().split()):
                with contextlib.suppress(psutil.Error):
                    found |= {psutil.Process(child), *_below(child)}
    return found


class Descendants:
    """Every process below this one."""

    def __init__(self) -> None:
        self._known: set[psutil.Process] = set()
        self._next_listing = 0.0

    def list_soon(self) -> None:
        self._next_listing = 0.0

    def _list(self) -> None:
        started = time.thread_time()
        # Those seen before are kept: where orphans cannot be adopted, they would drop out of the tree.
        self._known = {p for p in self._known if p.is_running()} | _below(os.getpid())
        self._next_listing = time.monotonic() + min((time.thread_time() - started) / _LISTING_SHARE, 1.0)

    def memory(self, without: int | None) -> int:
        """The largest process now, and what the others hold alone: a library that they share counts once."""
        if time.monotonic() >= self._next_listing:
            self._list()
        sizes = []
        for process in self._known:
            if process.pid != without:
                with contextlib.suppress(psutil.Error):
                    sizes.append(process.memory_info())
        if not sizes:
            return 0
        largest, *others = sorted(sizes, key=lambda size: -size.rss)
        return int(largest.rss + sum(size.rss - getattr(size, "shared", 0) for size in others))

    def kill(self) -> None:
        """Repeats until none is left, since a process may fork between the listing and the signal."""
        for _ in range(500):
            self._list()
            if not self._known:
                return
            for process in self._known:
                with contextlib.suppress(psutil.Error):
                    process.kill()
            time.sleep(0.002)
            with contextlib.suppress(ChildProcessError):
                while os.waitpid(-1, os.WNOHANG)[0]:
                    pass
