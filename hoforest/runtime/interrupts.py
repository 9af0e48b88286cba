"""Ctrl-C that ends a command promptly, whatever it is doing."""

import _thread
import atexit
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import signal
else:
    import _signal as signal  # already loaded, while `signal` takes a millisecond to import

_GRACE = 0.4  # seconds in which to unwind and tidy up
_STATUS = 128 + signal.SIGINT


@contextmanager
def prompt_interrupt() -> Iterator[None]:
    """After Ctrl-C in this block, end the process if it does not soon end by itself.

    Python raises KeyboardInterrupt only once a kernel returns, and then waits for all threads. It
    can also miss a signal that comes between two reads of a pipe, and sleep in the second.
    """
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    try:
        previous = signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
    except ValueError:  # only the main thread gets signals
        previous = None
    watching = _thread.allocate_lock()
    watching.acquire()
    _thread.start_new_thread(_watch, (reader, watching))
    try:
        yield
    finally:
        if previous is not None:
            signal.set_wakeup_fd(previous)
        os.close(writer)
        watching.acquire()


def _watch(reader: int, watching: _thread.LockType) -> None:
    while numbers := os.read(reader, 64):
        if signal.SIGINT in numbers:
            # No thread runs while Python shuts down, which can be slow or wait on a stalled pipe.
            atexit.register(os._exit, _STATUS)
            watching.release()
            time.sleep(_GRACE)
            if os.isatty(2):
                os.write(2, b"\x1b[?25h\n")  # a progress bar hides the cursor
            os._exit(_STATUS)
    os.close(reader)
    watching.release()
