"""MATLAB .mat files up to version 7, through scipy. Vertices are numbered from 1."""

import io
import struct
import zlib
from typing import Any

import scipy.io
import scipy.sparse as sp

from factions.core.errors import InputError
from factions.io.edges.matrices import matrix_source
from factions.io.edges.rows import Source
from factions.io.tables import limits
from factions.io.tables.options import ReadOptions

_HEADER_BYTES, _COMPRESSED = 128, 15
_DAMAGE = (ValueError, TypeError, OSError, LookupError, zlib.error, scipy.io.matlab.MatReadError)


def matlab_source(name: str, content: bytes, options: ReadOptions) -> Source:
    if content.startswith(b"MATLAB 7.3"):
        raise InputError(f"{name}: MATLAB 7.3 files are not read. Save it again with -v7.")
    try:
        _check_unpacked(name, content)
        variable = _choose(name, scipy.io.whosmat(io.BytesIO(content)), options.sheet)
        # With spmatrix, scipy 1.15 converts a sparse matrix before its indices can be checked.
        loaded = scipy.io.loadmat(io.BytesIO(content), variable_names=[variable], spmatrix=False)
        matrix = loaded[variable]
        if matrix.dtype.names:
            matrix = matrix["A"][0, 0]
        if sp.issparse(matrix):
            matrix.check_format(full_check=True)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{name}: not readable as a MATLAB file ({error}).") from None
    return matrix_source(name, f"MATLAB, variable {variable}", matrix, 1)


def _choose(name: str, variables: list[Any], wanted: str | None) -> str:
    usable = {}
    for variable, shape, kind in variables:
        square = len(shape) == 2 and shape[0] == shape[1] > 1
        numeric = kind in ("sparse", "double", "single", "logical") or "int" in kind
        # SuiteSparse keeps its matrix in Problem.A.
        if (square and numeric) or (variable, shape, kind) == ("Problem", (1, 1), "struct"):
            usable[variable] = 0 if kind in ("sparse", "logical") else shape[0]
    chosen = [variable for variable in usable if wanted in (None, variable)]
    if len(chosen) != 1:
        listed = ", ".join(usable) or "none"
        raise InputError(f"{name}: its square matrices are: {listed}. Choose one with `--sheet`.")
    limits.check_dense(name, usable[chosen[0]])
    return str(chosen[0])


def _check_unpacked(name: str, content: bytes) -> None:
    order, at, total = "<" if content[126:128] == b"IM" else ">", _HEADER_BYTES, 0
    while at + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}II", content, at)
        if kind == _COMPRESSED:
            stream = zlib.decompressobj()
            for start in range(at + 8, min(at + 8 + size, len(content)), 1 << 14):
                total += len(
                    stream.decompress(content[start : min(start + (1 << 14), at + 8 + size)])
                )
                limits.check_unpacked(name, len(content), total)
        at += 8 + size
