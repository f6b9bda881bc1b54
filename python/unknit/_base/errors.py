"""The package's exceptions."""

from __future__ import annotations

from typing import Any


class ReadError(ValueError):
    """A file that cannot be read. `line` counts from 1, and is None if no one line is at fault."""

    def __init__(self, file: str, line: int | None, cause: str) -> None:
        super().__init__(file, line, cause)
        self.file = file
        self.line = line
        self.cause = cause

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.line else self.file
        return f"{printable(place)}: " + "\n  ".join(map(printable, self.cause.split("\n  ")))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` is the best `Result` or `Comparison` so far, or None."""

    def __init__(self, result: Any = None) -> None:
        super().__init__()
        self.result = result


def printable(text: str) -> str:
    """The text on one line, with anything that a terminal would act on spelled out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
