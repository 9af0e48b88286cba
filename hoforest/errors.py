"""The errors that users are meant to see."""


class InputError(ValueError):
    """A file, tree, array or model that cannot be used: where it is, and why.

    >>> print(InputError("a bracket is never closed", "test.nbest", 12))
    test.nbest:12: a bracket is never closed
    """

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        if self.file is None:
            return self.cause if self.line is None else f"line {self.line}: {self.cause}"
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.cause}"


class UsageError(ValueError):
    """Options that contradict each other, or a request that this installation cannot meet."""
