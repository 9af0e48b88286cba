from array import array

from _typeshed import ReadableBuffer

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
