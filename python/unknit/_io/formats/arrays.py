"""Files that other libraries unpack: Parquet and Feather, SciPy's .npz, and MATLAB's."""

from __future__ import annotations

import contextlib
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from unknit._base import core
from unknit._base.errors import ReadError
from unknit._base.extras import require
from unknit._io import libraries, tables
from unknit._io.formats import matlab
from unknit._io.network import Network
from unknit._io.source import Source

_BYTES_A_ROW = 32  # two ends as read, and in the graph

# With the byte that follows, as PAR1 alone is also a gene.
PARQUET = b"PAR1\x15"
FEATHER = (b"ARROW1\0", b"FEA1\0")


@contextlib.contextmanager
def _unpacking(source: Source, what: str) -> Iterator[None]:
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


def table_of(source: Source) -> tables.Table | None:
    """For a table of nodes."""
    if source.start.startswith(PARQUET):
        return _parquet_table(source, any_index=True)
    is_feather = source.start.startswith(FEATHER)
    return _feather_table(source, any_index=True) if is_feather else None


def _names(names: list[str]) -> list[str]:
    return [re.sub(r"^__index_level_\d+__$", "", name) for name in names]  # pandas' unnamed index


def _with_index(source: Source, table: tables.Table, schema: Any, any_index: bool) -> tables.Table:
    """pandas keeps an index that is a range in the file's description alone."""
    with _unpacking(source, "Arrow"):
        index = next(iter((schema.pandas_metadata or {}).get("index_columns", ())), None)
        if not isinstance(index, dict):
            return table
        name, values = index["name"], range(index["start"], index["stop"], index["step"])
        is_wanted = any_index or (name is not None and tables.is_end(name, table.names))
        if not is_wanted or len(values) != table.num_rows:
            return table
        numbers = np.arange(values.start, values.stop, values.step)
        column = require("pyarrow", "reading Parquet", "parquet").chunked_array([numbers])

    def whole(places: list[int]) -> list[Any]:
        stored = iter(table.whole([place for place in places if place < len(table.names)]))
        return [next(stored) if place < len(table.names) else column for place in places]

    def top(rows: int) -> list[list[Any]]:
        return [*table.top(rows), list(values[:rows])]

    return tables.Table([*table.names, name or ""], table.num_rows, whole, top, 1)


def _parquet_table(source: Source, *, any_index: bool = False) -> tables.Table:
    with _unpacking(source, "Parquet"):
        file = require("pyarrow.parquet", "reading Parquet", "parquet").ParquetFile(source.whole())
        names, count = file.schema_arrow.names, file.metadata.num_rows
    if _BYTES_A_ROW * count > core.available_memory():
        raise source.error(None, f"the file claims {count:,} rows, which memory cannot hold")

    def whole(places: list[int]) -> list[Any]:
        with _unpacking(source, "Parquet"):
            read = file.read([names[place] for place in places], use_threads=source.watch[0] != 1)
            read.validate(full=True)
            if places and len(read) != count:
                raise ValueError(f"a column has {len(read):,} rows, and not {count:,}")
            return [read[names[place]] for place in places]

    def top(rows: int) -> list[list[Any]]:
        with _unpacking(source, "Parquet"):
            found: list[list[Any]] = [[] for _ in names]
            for batch in file.iter_batches(rows):
                for values, column in zip(found, batch.columns, strict=True):
                    values += column.to_pylist()[: rows - len(values)]
                if len(found[0]) == rows:
                    break
            return found

    table = tables.Table(_names(names), count, whole, top)
    return _with_index(source, table, file.schema_arrow, any_index)


def _feather_table(source: Source, *, any_index: bool = False) -> tables.Table:
    with _unpacking(source, "Feather"):
        table = require("pyarrow.feather", "reading Feather", "parquet").read_table(source.whole())
        table.validate(full=True)

    def top(rows: int) -> list[list[Any]]:
        with _unpacking(source, "Feather"):
            return [column[:rows].to_pylist() for column in table.columns]

    names = _names(table.column_names)
    stored = tables.Table(names, len(table), lambda places: [table[i] for i in places], top)
    return _with_index(source, stored, table.schema, any_index)


def _edges(source: Source, table: tables.Table) -> Network:
    try:
        chosen = source.columns, source.where, source.bipartite
        return tables.network_of(table, *chosen, watch=source.watch)
    except ReadError:
        raise
    except (ValueError, TypeError, NotImplementedError) as error:
        raise source.error(None, str(error)) from None


def parquet(source: Source) -> Network:
    return _edges(source, _parquet_table(source))


def feather(source: Source) -> Network:
    return _edges(source, _feather_table(source))


def _from_matrix(source: Source, matrix: Any, first: int) -> Network:
    height, width = (source.declare(count, None) for count in matrix.shape)
    is_sparse = hasattr(matrix, "tocsr")
    if height != width and not source.bipartite and (not is_sparse or source.bipartite is False):
        raise source.error(
            None,
            f"the matrix is {height:,} by {width:,}; set 'bipartite' if its rows and columns are "
            "two kinds of node, or save a list of edges as CSV",
        )
    if are_two := bool(source.bipartite) or height != width:
        source.declare(height + width, None, named=True)
    try:
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        names = np.arange(first, first + height, dtype=np.int64) if first else None
        return (
            libraries.from_two_mode(matrix, first)
            if are_two
            else libraries.from_matrix(matrix, names)
        )
    except ValueError as error:
        raise source.error(None, str(error)) from None


def npz(source: Source) -> Network:
    sparse = require("scipy.sparse", "reading .npz", "formats")
    with _unpacking(source, ".npz"):
        with zipfile.ZipFile(source.whole()) as archive:
            names = [name.removesuffix(".npy") for name in archive.namelist()]
        if not {"format", "shape", "data"} <= set(names):
            raise source.error(
                None,
                f"scipy.sparse.save_npz did not write this file, which holds {names[:8]}; open it "
                "with numpy.load, and give an array to unknit.Graph or Graph.from_adjacency",
            )
        with np.load(source.whole(), allow_pickle=False) as stored:
            height, width = stored["shape"].tolist()
        source.declare(max(height, width), None)
        matrix = sparse.load_npz(source.whole())
    return _from_matrix(source, matrix, 0)


def mat(source: Source) -> Network:
    with _unpacking(source, "MATLAB"):
        found = matlab.matrices(source.rewound().read())
    square = [name for name, matrix in found.items() if matrix.shape[0] == matrix.shape[1]]
    if len(chosen := square if len(found) > 1 else list(found)) != 1:
        raise source.error(
            None,
            f"the file must hold one matrix, but has {', '.join(found) or 'none'}; open it with "
            "scipy.io.loadmat, and give one to Graph.from_adjacency",
        )
    if len(found) > 1:
        source.notes.append(f"of the file's matrices, only {chosen[0]!r} is square, and was read")
    return _from_matrix(source, found[chosen[0]], 1)
