from typing import TypeVar

from _typeshed import ReadableBuffer

_Node = TypeVar("_Node")

def parse(
    text: ReadableBuffer, node_type: type[_Node], file: str | None = None, line: int = 1
) -> list[tuple[_Node, float | None]]: ...
def category(label: str) -> str: ...
