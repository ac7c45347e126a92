"""Runs a cell in a child process and kills it at its limits, since no signal interrupts compiled code.

The child is forked before anything heavy is imported, so supervision costs no second start of Python.
It stays in the caller's process group: whatever stops the whole run stops it too.
"""

import contextlib
import faulthandler
import json
import os
import select
import signal
import sys
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NoReturn

from ..._base.memory import MB
from ..jobs.job import STOP_SIGNALS
from .processes import Descendants, adopt_orphans, die_with_parent

_LOG_BYTES = 1 << 20
_LONGEST_POLL = 0.025

#: Tells the supervisor which phase begins. The limits hold from `warm-up` on, and the time starts anew in
#: each phase. Memory is recorded in `solve`, and in `program`, which leaves the child itself out.
Enter = Callable[[str], None]


@dataclass
class Outcome:
    result: dict[str, Any] = field(default_factory=dict)
    #: The largest polled size of the tree while the algorithm ran, in bytes.
    polled: int = 0
    #: The end of what the tree printed.
    output: bytearray = field(default_factory=bytearray)


def supervise(work: Callable[[Enter], dict[str, Any]], seconds: float, memory_mb: float) -> Outcome:
    adopt_orphans()
    (messages, child_messages), (output, child_output) = os.pipe(), os.pipe()
    sys.stdout.flush()
    sys.stderr.flush()
    pid = os.fork()
    if pid == 0:
        os.close(messages)
        os.close(output)
        _child(work, child_messages, child_output)
    os.close(child_messages)
    os.close(child_output)
    watch = _Watch(pid, messages, output)
    try:
        watch.outcome.result = watch.until_done(seconds, memory_mb)
    finally:
        # A stop that comes now waits, and is then heard before anything is recorded.
        signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        watch.tree.kill()
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
    while watch.read(0):
        pass
    return watch.outcome


def describe_exit(code: int) -> str:
    """How a process ended, from its exit code: negative for a signal."""
    if code >= 0:
        return f"exited with code {code}"
    name = signal.Signals(-code).name if -code in list(signal.Signals) else f"signal {-code}"
    return f"was ended by {name}" + (", as when the system runs out of memory" if name == "SIGKILL" else "")


def _child(work: Callable[[Enter], dict[str, Any]], messages: int, output: int) -> NoReturn:
    try:
        die_with_parent()
        for number in STOP_SIGNALS:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, signal.SIG_DFL)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(output, 1)
        os.dup2(output, 2)
        sys.stdout = sys.stderr
        faulthandler.enable()
        faulthandler.register(signal.SIGUSR1)
        with os.fdopen(messages, "w", buffering=1) as channel:
            result = work(lambda phase: print(json.dumps(phase), file=channel))
            sys.stderr.flush()
            print(json.dumps(result), file=channel)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)


class _Watch:
    def __init__(self, pid: int, messages: int, output: int) -> None:
        self.pid, self.messages, self.open = pid, messages, [messages, output]
        self.tree, self.outcome, self.unread = Descendants(), Outcome(), bytearray()
        self.phase, self.since, self.last_poll = "load", time.monotonic(), 0

    def until_done(self, seconds: float, memory_mb: float) -> dict[str, Any]:
        while True:
            ended, status = os.waitpid(self.pid, os.WNOHANG)
            elapsed = time.monotonic() - self.since
            # A young program is polled often, since it may be gone in milliseconds.
            self.read(min(0.001 + elapsed / 4, _LONGEST_POLL) if self.phase == "program" else _LONGEST_POLL)
            while ended and self.messages in self.open and self.read(0, self.messages):
                pass
            if result := self._take_messages():
                return result
            if ended:
                return _fault("crashed", f"The process {describe_exit(os.waitstatus_to_exitcode(status))}.")
            if self.phase == "load":
                continue
            if (used := self._memory()) > memory_mb * MB:
                return out_of_memory(used / MB, memory_mb)
            if time.monotonic() - self.since > seconds:
                self._ask_for_traceback()
                return _fault("timeout", f"It passed the limit of {seconds:g} s. Raise time_limit.")

    def read(self, timeout: float, *pipes: int) -> bool:
        ready = select.select(pipes or self.open, [], [], timeout)[0]
        for pipe in ready:
            data = os.read(pipe, 1 << 16)
            if not data:
                self.open.remove(pipe)
            elif pipe == self.messages:
                self.unread += data
            else:
                self.outcome.output += data
                del self.outcome.output[:-_LOG_BYTES]
        return bool(ready)

    def _take_messages(self) -> dict[str, Any] | None:
        *lines, self.unread = self.unread.split(b"\n")
        for message in map(json.loads, lines):
            if isinstance(message, dict):
                return message
            self.phase, self.since, self.last_poll = message, time.monotonic(), 0
        return None

    def _memory(self) -> int:
        program = self.phase == "program"
        if program and not self.outcome.polled:
            self.tree.list_soon()
        # A size must last for two polls: between `fork` and `exec`, a child counts its parent's memory again.
        before, self.last_poll = self.last_poll, self.tree.memory(without=self.pid if program else None)
        used = min(before, self.last_poll)
        if program or self.phase == "solve":
            self.outcome.polled = max(self.outcome.polled, used)
        return used

    def _ask_for_traceback(self) -> None:
        """faulthandler prints where Python stands from the signal handler, even during compiled code."""
        if self.phase != "program":
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGUSR1)
            time.sleep(0.1)


def out_of_memory(used_mb: float, limit_mb: float) -> dict[str, Any]:
    reason = f"It took {used_mb:,.0f} MB, past the limit of {limit_mb:,.0f} MB. Raise memory_limit_mb."
    return _fault("out-of-memory", reason)


def _fault(status: str, reason: str) -> dict[str, Any]:
    return {"status": status, "reason": reason}
