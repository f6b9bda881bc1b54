"""unknit's own binary format, which is mapped rather than read."""

from __future__ import annotations

import gzip
import io
import mmap
import tempfile
import zlib
from typing import IO, cast

import numpy as np
from numpy.typing import NDArray

from unknit._base import core
from unknit._base.packed import TextLabels, unpack
from unknit._io.network import Network
from unknit._io.source import Source
from unknit._io.write import BINARY_ENDING


def _unzipped(source: Source) -> IO[bytes]:
    is_gzip = source.rewound().read(2) == b"\x1f\x8b"
    stream = source.rewound()
    return cast(IO[bytes], gzip.GzipFile(fileobj=stream, mode="rb")) if is_gzip else stream


def looks_like_binary(source: Source) -> bool:
    try:
        start = _unzipped(source).read(len(core.BINARY_MAGIC))
    except (gzip.BadGzipFile, EOFError, zlib.error):
        start = b""  # the text readers say what is wrong with it
    return source.ending == BINARY_ENDING or (
        len(start) > 1 and core.BINARY_MAGIC.startswith(start)
    )


def _mapped(stream: IO[bytes]) -> NDArray[np.uint8]:
    if isinstance(stream, io.BufferedReader | io.BufferedRandom):
        if stream.seek(0, io.SEEK_END) == 0:
            return np.zeros(0, np.uint8)
        return np.frombuffer(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ), np.uint8)
    with tempfile.TemporaryFile() as copy:  # compressed, or from a pipe
        while piece := stream.read(1 << 20):
            try:
                copy.write(piece)
                copy.flush()
            except OSError as error:
                cause = f"{error.strerror}, in unpacking it to the temporary folder; see TMPDIR"
                raise OSError(error.errno, cause) from None
        return _mapped(getattr(copy, "file", copy))


def read(source: Source) -> Network:
    csr, packed = core.view_binary(_mapped(_unzipped(source)), source.watch)
    try:
        labels = unpack(csr.num_nodes, packed)
    except (ValueError, TypeError, RecursionError) as error:
        raise source.error(None, f"the file is damaged (its labels: {error})") from None
    if isinstance(labels, TextLabels) and not labels.is_utf8():
        raise source.error(None, "the file is damaged (its labels are not UTF-8)")
    return Network(csr, labels)
