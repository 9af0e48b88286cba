from collections.abc import Iterable

BY_DEFAULT: int
BY_MARK: int

class CompiledHeads:
    def __init__(self, text: bytes, name: str) -> None: ...
    def choose(self, parent: str, children: Iterable[str]) -> tuple[int, int]: ...
