"""What the builders from votes and from measurements share: their edges, counts and warnings."""

from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from factions.analyses.build.networks import collect_edges
from factions.builders.options import PairTestOptions
from factions.builders.significance import SignificantPairs
from factions.core.notes import is_warning
from factions.core.progress import log
from factions.io.records.vote_codes import listed
from factions.io.results.writing import OutFile, check_target
from factions.io.tables.files import input_path, is_location
from factions.pipeline.options import FileOptions


def checked_out(table: Any, asked: FileOptions) -> OutFile | None:
    """Return the file to write, if any, after refusing one that cannot or may not be written."""
    inputs = [input_path(table)] if is_location(table) else []
    return None if asked.out is None else check_target(asked.out, asked.overwrite, inputs)


def pair_table(names: pa.Array, pairs: SignificantPairs) -> pa.Table:
    # The last digits depend on the order of the sums, and so on the machine.
    columns = [names.take(pairs.src), names.take(pairs.dst), pairs.weight.round(12)]
    return pa.table(columns, ["src", "dst", "weight"])


def pair_network(
    file: OutFile | None,
    names: pa.Array,
    table: pa.Table,
    options: PairTestOptions,
    counts: dict[str, int],
    notes: list[str],
) -> pd.DataFrame:
    """Report what was kept, write the edges, and return them with `counts` and `notes` as attrs."""
    tested, untested = counts["tested"], counts["untested"]
    read = (f"{what}: {n:,}" for what, n in counts.items() if what not in ("tested", "untested"))
    log.info("Found %s.", ", ".join(read))
    kept = f"{len(table):,} of {tested:,}"
    log.info("Kept %s pairs, at a false-discovery rate of %g.", kept, options.fdr)
    why = f"share fewer than {options.min_shared} values (--min-shared), or do not vary"
    if untested:
        log.info("Pairs not tested, as they %s: %s.", why, f"{untested:,}")
    linked = pc.or_(*(pc.is_in(names, table[end].unique()) for end in ("src", "dst")))
    alone = names.filter(pc.invert(linked)).to_pylist()
    if alone and len(table):
        log.info("Without an edge, and so not in the network: %s.", listed(map(str, alone)))
    if not len(table):
        reason = (
            f"none of the {tested:,} pairs is stronger than chance, at a false-discovery rate of "
            f"{options.fdr:g}. More data or a higher --fdr may give some edges"
            if tested
            else f"no pair could be tested: all {why}"
        )
        if len(names) == 2 and "voters" in counts:
            reason = "voters are compared with the whole assembly, which takes at least three"
        notes = [*notes, f"Warning: the network is empty, because {reason}."]
    for note in notes:
        (log.warning if is_warning(note) else log.info)("%s", note)
    edges = collect_edges(file, table.schema, [table])
    edges.attrs.update(counts, without_edge=len(alone), notes=notes)
    return edges
