"""Progress bars and notices. Both go to standard error, and bars only to a terminal."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Advance = Callable[[int], None]
Report = Callable[[str], None]  # takes a message, as `notice` does

_said: list[set[str]] = []  # in each block of `without_repeats`


def counted(number: int, noun: str) -> str:
    """A number and its noun, for a message.

    >>> counted(1, "list"), counted(2500, "tree")
    ('1 list', '2,500 trees')
    """
    return f"{number:,} {noun}{'s' * (number != 1)}"


def notice(message: str) -> None:
    """Tell the user something that is not part of the output."""
    if not any(message in said for said in _said):
        print(f"hoforest: {message}", file=sys.stderr)
    for said in _said:
        said.add(message)


@contextmanager
def without_repeats() -> Iterator[None]:
    """No notice is given twice in the block."""
    _said.append(set())
    try:
        yield
    finally:
        _said.pop()


def warn_caller(message: str) -> None:
    """Give a Python warning, at the line of the program that called hoforest."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("hoforest."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)


def once(report: Report) -> Report:
    """Passes on all messages but the repeat of a warning, whatever follows its semicolon."""
    given = set()

    def filtered(message: str) -> None:
        if (gist := message.partition(";")[0]) not in given:
            report(message)
        if message.startswith("warning"):
            given.add(gist)

    return filtered


@contextmanager
def progress(
    title: str, total: int | None = None, unit: str = "sentences", *, hidden: bool = False
) -> Iterator[Advance]:
    """Show a bar while the block runs, and yield the function that moves it on.

    Keep it `hidden` if the block writes its output to the terminal, where the two would mix.
    """
    if hidden or not sys.stderr.isatty():
        yield lambda steps: None
        return
    from rich import console
    from rich import progress as bars

    count = "{task.completed:,.0f}" + ("" if total is None else f" of {total:,}")
    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TextColumn(f"{count} {unit}"),
        bars.TimeElapsedColumn() if total is None else bars.TimeRemainingColumn(),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as display:
        task = display.add_task(title, total=total)
        yield lambda steps: display.advance(task, steps)
