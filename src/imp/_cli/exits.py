"""The command's exit codes."""

from enum import IntEnum


class Exit(IntEnum):
    OK = 0
    ERROR = 1
    USAGE = 2
    #: The answer is printed, but a threshold is not met or not certified.
    UNMET = 3
    #: The shell's own codes for SIGINT and SIGPIPE.
    INTERRUPTED = 130
    BROKEN_PIPE = 141
