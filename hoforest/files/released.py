"""The records that version 0.1 left on disk, read as the entries of today's.

The names here are those of that version, and do not follow later changes to the classes.
"""

from collections.abc import Iterator
from typing import BinaryIO

_Entries = dict[tuple[str, ...], str]

_OPTIONS = "the options"
_OF_TRAIN = [("system",), ("seed",)]
_OF_RERANK = [
    *(("decoding", name) for name in ("beam", "kbest", "format", "keep_going")),
    *(("reading", name) for name in ("format", "scores", "encoding")),
]


def with_named_options(found: _Entries) -> _Entries:
    """`rerank` and `train` had all their options on one line, as the `repr` of a tuple."""
    if (text := found.get((_OPTIONS,))) is None:
        return found
    import ast

    def entries(key: tuple[str, ...], node: ast.expr) -> Iterator[tuple[tuple[str, ...], str]]:
        if isinstance(node, ast.Call) and node.keywords:
            for field in node.keywords:
                yield from entries((*key, str(field.arg)), field.value)
        else:
            yield key, text[node.col_offset : node.end_col_offset]

    named = {key: value for key, value in found.items() if key != (_OPTIONS,)}
    keys = _OF_TRAIN if text.startswith("(System(") else _OF_RERANK
    try:
        values = getattr(ast.parse(text, mode="eval").body, "elts", ())
        for key, node in zip(keys, values, strict=True):
            named.update(entries((_OPTIONS, *key), node))
    except (SyntaxError, ValueError):  # the line is damaged, and will match nothing
        return found
    return named


def read_json_receipt(file: BinaryIO) -> tuple[_Entries, bytes] | None:
    """`jackknife` and `experiment` had an object of inputs. The failures among them are a note."""
    import json

    try:
        inputs = dict(json.load(file))
    except (ValueError, TypeError):
        return None
    note = json.dumps(inputs.pop("failures")).encode() if "failures" in inputs else b""
    return {(name,): ascii(value) for name, value in inputs.items()}, note
