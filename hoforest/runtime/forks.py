"""Forking while other threads are inside a library that has locks of its own.

A child inherits every lock as it stood, but not the thread that would release it. So a fork waits
until those threads have come out, and keeps others from going in meanwhile.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_changed = threading.Condition()
_inside: set[int] = set()  # threads, by their identifiers
_forking: set[int] = set()


@contextmanager
def delaying_forks() -> Iterator[None]:
    """No other thread forks during this block.

    Blocks do not nest. Nor may one import a module or log, since a fork that is waiting here may
    already hold the locks for those.
    """
    thread = threading.get_ident()
    try:
        with _changed:
            _changed.wait_for(lambda: not _forking)
            _inside.add(thread)
        yield
    finally:
        with _changed:
            _inside.discard(thread)
            _changed.notify_all()


def _before_fork() -> None:
    thread = threading.get_ident()
    with _changed:
        _forking.add(thread)
        _changed.wait_for(lambda: _inside <= {thread})


def _in_parent() -> None:
    with _changed:
        _forking.discard(threading.get_ident())
        _changed.notify_all()


def _in_child() -> None:
    global _changed
    _changed = threading.Condition()
    _forking.clear()


os.register_at_fork(before=_before_fork, after_in_parent=_in_parent, after_in_child=_in_child)
