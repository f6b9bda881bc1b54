"""Reading a column of numbers whose decimal mark may be a point or a comma."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{grouping} '’]\d{{3}})+)"
    return re.compile(rf"[+-]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][+-]?\d+)?", re.ASCII)


_POINT = _pattern(".", ",")
_COMMA = _pattern(",", ".")


def parse_numbers(
    cells: Sequence[tuple[int, str]],
    what: str,
    error: Callable[[int | None, str], Exception],
    delimiter: str,
) -> list[float]:
    """The whole column must follow one convention, which also settles cells such as `1,234`."""
    texts = [unicodedata.normalize("NFKC", text).replace("\u2212", "-") for _, text in cells]
    fits = {
        mark: [bool(p.fullmatch(t)) for t in texts] for mark, p in ((".", _POINT), (",", _COMMA))
    }
    possible = [mark for mark, cell_fits in fits.items() if all(cell_fits)]
    if not possible:
        line, text = cells[max(cell_fits.index(False) for cell_fits in fits.values())]
        raise error(
            line, f"the {what} {text!r:.60} is not a number, or not written as the others are"
        )
    if len(possible) == 2:
        # A point is a decimal mark unless the semicolons of a decimal-comma locale raise doubt.
        marks = ",." if delimiter == ";" else ","
        for line, text in cells:
            if any(mark in text for mark in marks):
                raise error(
                    line,
                    f"the {what} {text!r} may hold a decimal mark or a thousands separator; "
                    "drop the separators, or write one more decimal place",
                )
    return [float(re.sub(rf"[^\deE+\-{possible[0]}]", "", t).replace(",", ".")) for t in texts]
