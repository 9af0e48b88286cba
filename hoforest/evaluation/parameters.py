"""EVALB's parameter files."""

import os
import re
from dataclasses import dataclass

from hoforest.errors import InputError
from hoforest.files.streams import Path, read_text

BUILT_IN_PARAMETERS = ("english", "chinese")

_NUMBERS = {"DEBUG": 0, "MAX_ERROR": 10, "CUTOFF_LEN": 40, "LABELED": 1}  # with EVALB's defaults
_LABELS = ("DELETE_LABEL", "DELETE_LABEL_FOR_LENGTH", "QUOTE_LABEL")
_PAIRS = ("EQ_LABEL", "EQ_WORD")


@dataclass(frozen=True)
class Parameters:
    """What a parameter file says. The pairs are there in both orders."""

    debug: bool
    max_errors: int
    cutoff: int
    labelled: bool
    deleted_labels: frozenset[str]
    uncounted_labels: frozenset[str]
    quote_labels: frozenset[str]
    equal_labels: frozenset[tuple[str, str]]
    equal_words: frozenset[tuple[str, str]]
    literal: bool = False  # take roots, escapes and the brackets around traces as they stand


def read_parameters(name_or_path: Path) -> Parameters:
    """The settings "english" or "chinese", or those in a file.

    >>> "PU" in read_parameters("chinese").deleted_labels
    True
    """
    path = os.fspath(name_or_path)
    if name_or_path in BUILT_IN_PARAMETERS:
        path = os.path.join(os.path.dirname(__file__), "settings", f"{path}.prm")
    elif path != "-" and not os.path.exists(path):
        names = ", ".join(BUILT_IN_PARAMETERS)
        raise InputError(f"no such file or built-in settings ({names})", path)

    numbers = dict(_NUMBERS)
    labels: dict[str, set[str]] = {key: set() for key in _LABELS}
    pairs: dict[str, set[tuple[str, str]]] = {key: set() for key in _PAIRS}
    settings = _settings(path)
    if not settings:
        raise InputError("the parameter file sets nothing", path)
    for line, key, values in settings:
        if key in numbers:
            if not re.fullmatch("[0-9]{1,18}", values[0]):
                raise InputError(f"{key} takes a whole number, not {values[0]!r}", path, line)
            numbers[key] = int(values[0])
        elif key in labels:
            labels[key].add(values[0])
        else:
            pairs[key] |= {(values[0], values[1]), (values[1], values[0])}
    return Parameters(
        debug=numbers["DEBUG"] > 0,
        max_errors=numbers["MAX_ERROR"],
        cutoff=numbers["CUTOFF_LEN"],
        labelled=numbers["LABELED"] > 0,
        deleted_labels=frozenset(labels["DELETE_LABEL"]),
        uncounted_labels=frozenset(labels["DELETE_LABEL_FOR_LENGTH"]),
        quote_labels=frozenset(labels["QUOTE_LABEL"]),
        equal_labels=frozenset(pairs["EQ_LABEL"]),
        equal_words=frozenset(pairs["EQ_WORD"]),
    )


def _settings(path: str) -> list[tuple[int, str, list[str]]]:
    """The line, key and values of each setting."""
    settings = []
    for line, text in enumerate(read_text(path).split("\n"), 1):
        # Words may hold any space outside ASCII, but keys, numbers and labels hold none.
        tokens = text.split()
        if not tokens or tokens[0].startswith("#"):
            continue
        key = tokens[0].upper()
        if key not in (*_NUMBERS, *_LABELS, *_PAIRS):
            known = ", ".join((*_NUMBERS, *_LABELS, *_PAIRS))
            raise InputError(f"unknown key {tokens[0][:40]!r}; the keys are {known}", path, line)
        values = tokens[1:]
        if key == "EQ_WORD":
            values = re.findall(r"\S+", text.lstrip()[len(key) + 1 :], re.ASCII)
        wanted = 2 if key in _PAIRS else 1
        # "#" is a tag too, so it starts a comment only after the values.
        if len(values) < wanted or (values[wanted:] and not values[wanted].startswith("#")):
            count = "two values" if key in _PAIRS else "one value"
            raise InputError(f"{key} takes {count} on each line", path, line)
        settings.append((line, key, values))
    return settings
