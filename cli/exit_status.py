"""What a command tells its shell."""

from enum import IntEnum


class Exit(IntEnum):
    OK = 0
    NO_PLAN = 1
    BAD_INPUT = 2
    INTERRUPTED = 130
