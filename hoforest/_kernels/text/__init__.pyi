from array import array
from typing import TypeVar

from _typeshed import ReadableBuffer

_Node = TypeVar("_Node")

class Framer:
    position: int
    line: int
    starved: bool
    finished: bool
    def __init__(
        self,
        layout: str,
        recover: bool,
        *,
        empty_blocks: bool = False,
        strict: bool = False,
        gap: int = 1,
        width: int = 0,
    ) -> None: ...
    def frame(
        self, text: ReadableBuffer, whole: bool, bounds: array[int], count: int
    ) -> tuple[str | None, int] | None: ...

def survey(text: ReadableBuffer, limit: int) -> list[tuple[int, int, int, float | None]]: ...
def reprint(text: ReadableBuffer, file: str, line: int) -> list[tuple[str, float | None]]: ...
def parse_trees(
    text: ReadableBuffer, node_type: type[_Node], file: str | None = None, line: int = 1
) -> list[tuple[_Node, float | None]]: ...
def category(label: str) -> str: ...
def is_root_label(label: str) -> bool: ...
def is_trace_tag(tag: str) -> bool: ...
