"""Files that other libraries unpack: Parquet and Feather, SciPy's .npz, and MATLAB's."""

from __future__ import annotations

import zipfile
from dataclasses import replace
from typing import Any

import numpy as np

from unknit._base.extras import require
from unknit._io import edge_tables, matrices
from unknit._io.arrow_files import table_of, unpacking
from unknit._io.formats import matlab
from unknit._io.models import matpower
from unknit._io.network import Network
from unknit._io.source import Source


def table(source: Source, name: str) -> Network:
    found, options = table_of(source, name), source.options
    if matrices.is_matrix(found, options):
        return matrix(source)
    return edge_tables.network_of(found, options, watch=source.watch)


def matrix(source: Source) -> Network:
    if source.binary_format not in ("parquet", "feather"):
        return matrices.read(source)
    found = table_of(source, source.binary_format, any_index=True)
    return matrices.from_table(matrices.index_first(found), source.options)


def _from_matrix(source: Source, matrix: Any, first: int) -> Network:
    height, width = (source.declare(count, None) for count in matrix.shape)
    bipartite = source.options.bipartite
    if height != width and not bipartite and (not hasattr(matrix, "tocsr") or bipartite is False):
        raise ValueError(
            f"the matrix is {height:,} by {width:,}; set 'bipartite' if its rows and columns are "
            "two kinds of node, or save a list of edges as CSV"
        )
    if are_two := bool(bipartite) or height != width:
        source.declare(height + width, None, named=True)
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrices.from_array(matrix, replace(source.options, bipartite=are_two), first=first)


def npz(source: Source) -> Network:
    sparse = require("scipy.sparse", "reading .npz", "formats")
    with unpacking(source, ".npz"):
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
    with unpacking(source, "MATLAB"):
        found = matlab.matrices(source.whole().read())
    case = {name.rpartition(".")[2]: table for name, table in found.items()}
    if {"bus", "branch"} <= case.keys():
        return matpower.from_case(case, source.options)
    stacks = [name for name, matrix in found.items() if matrix.ndim > 2]
    if stacks and not any(m.ndim == 2 and m.shape[0] == m.shape[1] for m in found.values()):
        *sides, count = found[stacks[0]].shape
        raise ValueError(
            f"{stacks[0]!r} is a stack of {count} matrices of {' by '.join(map(str, sides))}; "
            f"give one to Graph.from_adjacency as in scipy.io.loadmat(path)[{stacks[0]!r}][..., 0]"
        )
    found = {name: matrix for name, matrix in found.items() if name not in stacks}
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
