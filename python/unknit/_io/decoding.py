"""Where bytes become text."""

from __future__ import annotations

import codecs
import itertools
from collections.abc import Iterator

from unknit._base import core

_GUESSED = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]


def as_utf8(
    pieces: Iterator[bytes], encoding: str | None, notes: list[str], errors: str = "strict"
) -> Iterator[bytes]:
    """Without an `encoding`, chardet judges the first pieces that are more than ASCII."""
    judged: list[bytes] = []
    if encoding is None:
        for at, piece in enumerate(pieces):
            if not piece.isascii() or (at == 0 and b"\0" in piece):
                judged = [piece, next(pieces, b"")]
                break
            yield piece
        else:
            return
        import chardet

        data = b"".join(judged)
        found = chardet.detect(data, include_encodings=_GUESSED, max_bytes=len(data))
        encoding = found["encoding"] or "utf-8"
        if "1252" in encoding:
            notes.append("the file is not UTF-8, and was read as Windows-1252; see 'encoding'")
    try:
        "".encode(encoding)
        texts = codecs.iterdecode(itertools.chain(judged, pieces), encoding, errors)
        yield from (text.encode(errors="replace") for text in texts)
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        near = error.object[max(error.start - 20, 0) : error.end + 20]
        raise core.Fault(0, f"the text is not {encoding} at {near!r}; set 'encoding'") from None
