"""unknit's own binary format, which is mapped rather than read."""

from __future__ import annotations

import io
import mmap

import numpy as np

from unknit._base import core
from unknit._base.packed import TextLabels, unpack
from unknit._io.network import Network
from unknit._io.source import Source

NO_DIRECTION = "it was saved without direction; convert its source with directed=True (--directed)"


def read(source: Source) -> Network:
    file = source.whole()
    if (size := file.seek(0, io.SEEK_END)) >= core.LEAST_MAPPED_BYTES and not isinstance(
        file, io.BytesIO
    ):
        content = np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.uint8)
    else:  # Windows cannot replace a file while it is mapped
        content = np.frombuffer(source.whole().read(size), np.uint8)
    csr, packed = core.view_binary(content, source.watch)
    try:
        labels = unpack(csr.num_nodes, packed)
    except (ValueError, TypeError, RecursionError) as error:
        raise source.error(None, f"the file is damaged (its labels: {error})") from None
    if isinstance(labels, TextLabels) and not labels.is_utf8():
        raise source.error(None, "the file is damaged (its labels are not UTF-8)")
    if source.options.directed and not csr.directed:
        raise source.error(None, NO_DIRECTION)
    if source.options.directed is False and csr.directed:
        return Network(csr.undirected(), labels, dropped=("direction",))
    return Network(csr, labels)
