"""NumPy's .npy and .npz, and scipy's sparse matrices in .npz. Nothing is unpickled."""

import io
import math
import tokenize
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import scipy.sparse as sp

from factions.core.errors import InputError, quoted
from factions.core.native import Array
from factions.io.edges.matrices import matrix_source
from factions.io.edges.rows import Source
from factions.io.edges.typed import frame_source
from factions.io.tables import limits
from factions.io.tables.options import ReadOptions
from factions.io.tables.roles import Roles

_DAMAGE = (
    ValueError,
    TypeError,
    LookupError,
    OverflowError,
    SyntaxError,
    EOFError,
    tokenize.TokenError,
)


def _array(name: str, content: bytes) -> Array:
    """Return an array that is a view of the bytes, so that a false shape allocates nothing."""
    stream, headers = io.BytesIO(content), np.lib.format
    try:
        first = headers.read_magic(stream) == (1, 0)
        read = headers.read_array_header_1_0 if first else headers.read_array_header_2_0
        shape, fortran, kind = read(stream)
        if not kind.hasobject:
            flat = np.frombuffer(content, kind, math.prod(shape), stream.tell())
            return flat.reshape(shape, order="F" if fortran else "C").astype(kind.newbyteorder("="))
    except _DAMAGE as error:
        raise InputError(f"{name}: not readable as a NumPy array ({error}).") from None
    raise InputError(f"{name}: holds pickled objects, which factions never loads. Save numbers.")


def npy_source(name: str, content: bytes, options: ReadOptions, roles: Roles) -> Source:
    array = _array(name, content)
    table = array.ndim == 2 and array.shape[0] != array.shape[1] and 2 <= array.shape[1] <= 4
    if options.format != "matrix" and (table or array.dtype.names or options.format == "edges"):
        try:
            frame = pd.DataFrame(array)
        except ValueError as error:
            raise InputError(f"{name}: holds no table ({error}).") from None
        source = frame_source(frame, replace(options, format="edges"), roles, name)
        return replace(source, read_as=source.read_as.replace("a DataFrame", "a NumPy table"))
    limits.check_dense(name, max(array.shape[:1], default=0))
    return matrix_source(name, "a NumPy matrix", array)


def npz_source(
    name: str, members: Mapping[str, bytes], options: ReadOptions, roles: Roles
) -> Source:
    contents = {member.removesuffix(".npy"): content for member, content in members.items()}
    if {"format", "shape", "data"} <= contents.keys():
        return matrix_source(name, "a sparse matrix of scipy", _sparse(name, contents))
    flat = {key for key, content in contents.items() if _array(name, content).ndim < 2}
    chosen = [key for key in contents if key == options.sheet or not (options.sheet or key in flat)]
    if len(chosen) != 1:
        listed = ", ".join(map(quoted, list(contents)[:10]))
        raise InputError(f"{name}: one matrix is needed, of {listed}. Choose it with `--sheet`.")
    shape = _array(name, contents[chosen[0]]).shape
    sibling = [key for key in flat if _array(name, contents[key]).shape == shape[:1] != shape[1:]]
    if sibling and shape[1:] == (2,) and not options.sheet:
        raise InputError(
            f"{name}: {quoted(min(sibling))} may hold the signs of {quoted(chosen[0])}. "
            "Save them as one table, or choose the edges alone with `--sheet`."
        )
    return npy_source(name, contents[chosen[0]], options, roles)


def _sparse(name: str, contents: Mapping[str, bytes]) -> sp.sparray:
    parts = {key: _array(name, content) for key, content in contents.items()}
    try:
        kind, shape, data = parts["format"].astype(str).item(), tuple(parts["shape"]), parts["data"]
        if kind == "coo":
            ends = tuple(parts["coords"]) if "coords" in parts else (parts["row"], parts["col"])
            return sp.coo_array((data, ends), shape)
        if kind in ("csr", "csc"):
            matrix = getattr(sp, f"{kind}_array")((data, parts["indices"], parts["indptr"]), shape)
            matrix.check_format(full_check=True)
            return matrix
    except _DAMAGE as error:
        raise InputError(f"{name}: not readable as a sparse matrix ({error}).") from None
    raise InputError(f"{name}: is in the sparse format {quoted(kind)}. Save it as csr, csc or coo.")
