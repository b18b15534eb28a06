"""A progress line on standard error for long runs. ``RUINLIB_PROGRESS=0`` turns it off."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
QUIET_SECONDS = 1.0


def progress(items: Iterable[T], total: int, label: str) -> Iterator[T]:
    """Yield `items`, showing the share done once the run has lasted `QUIET_SECONDS`."""
    enabled, shown = os.environ.get("RUINLIB_PROGRESS") != "0", False
    due = time.monotonic() + QUIET_SECONDS
    for done, item in enumerate(items, 1):
        if enabled and time.monotonic() >= due:
            print(f"\r{label}: {done / total:4.0%}", end="", file=sys.stderr, flush=True)
            due, shown = time.monotonic() + 0.25, True
        yield item
    if shown:
        print(f"\r{label}: 100%", file=sys.stderr, flush=True)
