"""Tables that pyarrow reads: Parquet, a folder of its parts, Feather, and Arrow's streams."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import warnings
from collections.abc import Iterator
from typing import Any

from unknit._base import core
from unknit._base.errors import ReadError
from unknit._base.extras import require
from unknit._base.files import parts_of
from unknit._io import frames
from unknit._io.columns import Column
from unknit._io.source import Source
from unknit._io.tables import Table

_BYTES_A_ROW = 32  # two ends as read, and in the graph


@contextlib.contextmanager
def unpacking(source: Source, what: str) -> Iterator[None]:
    """The libraries raise errors of many kinds for a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (ReadError, ImportError, core.Fault):
        raise
    except MemoryError:
        raise source.error(None, f"the {what} file claims more than memory can hold") from None
    except Exception as error:
        raise source.error(None, f"the {what} file is damaged: {error}") from None


def table_of(source: Source, name: str, *, any_index: bool = False) -> Table:
    """`name` is parquet or feather."""
    with unpacking(source, name.title()):
        if name == "parquet":
            return _parquet(source, any_index)
        if source.whole().read(4) == b"\xff\xff\xff\xff":
            ipc = require("pyarrow.ipc", "reading Arrow", "parquet")
            arrow = ipc.open_stream(source.whole()).read_all()
        else:
            feather = require("pyarrow.feather", "reading Feather", "parquet")
            arrow = feather.read_table(source.whole())
        arrow.validate(full=True)
        return dataclasses.replace(frames.of_frame(arrow, any_index=any_index), held=None)


def _parquet(source: Source, any_index: bool) -> Table:
    if source.folder is None:
        file = require("pyarrow.parquet", "reading Parquet", "parquet").ParquetFile(source.whole())
        schema, count, whole = file.schema_arrow, file.metadata.num_rows, file.read
    else:
        dataset = require("pyarrow.dataset", "reading Parquet", "parquet").dataset
        paths = list(map(str, parts_of(source.folder)))
        file = dataset(paths, partitioning="hive", partition_base_dir=source.folder)
        schema, count, whole = file.schema, file.count_rows(), file.to_table
    if _BYTES_A_ROW * count > core.available_memory():
        raise source.error(None, f"the file claims {count:,} rows, which memory cannot hold")

    def read(places: list[int]) -> list[Column]:
        names = [schema.names[place] for place in places]
        with unpacking(source, "Parquet"):
            found = whole(columns=names, use_threads=source.watch[0] != 1)
            found.validate(full=True)
            if places and len(found) != count:
                raise ValueError(f"a column has {len(found):,} rows, and not {count:,}")
            return [frames.table_column(found[name]) for name in names]

    @functools.cache
    def top(rows: int) -> list[Column]:
        with unpacking(source, "Parquet"):
            batches: list[Any] = []
            for batch in file.iter_batches(rows) if source.folder is None else file.to_batches():
                batches.append(batch)
                if sum(map(len, batches)) >= rows:
                    break
            found = require("pyarrow", "reading Parquet").Table.from_batches(batches, schema)
            found.validate(full=True)
            return [frames.as_column(column[:rows]) for column in found.columns]

    return frames.with_index(Table(schema.names, count, read, top), schema, any_index)
