"""Hand over the result of a job that makes one table and no result folder."""

from typing import Any

import pandas as pd
import pyarrow as pa

from factions.core.notes import add_notes
from factions.core.progress import stage
from factions.io.results.spreadsheets import escape_formulas
from factions.pipeline.handover import as_pandas
from factions.pipeline.job import Job


def finish_table(job: Job, table: pa.Table, notes: list[str], **attrs: Any) -> Any:
    """Write the table to the job's file, if it has one, and return it with its notes in `attrs`."""
    add_notes(*_direction_notes(job), *notes)
    table = job.with_ids({"rows": table}, job.graph.tally)["rows"]
    if job.file is not None:
        with stage("write"):
            if job.file.path.base.endswith(".parquet"):
                job.file.write_tables(table.schema, [table])
            else:
                job.file.write_frame(escape_formulas(_as_cells(as_pandas(table), table.schema)))
    found = job.engine.single_table(table, job.run)
    found.attrs = attrs | {"directed": job.view == "arcs", "notes": job.notes}
    return found


def _direction_notes(job: Job) -> list[str]:
    """Rows that merge are often ratings in both directions, which the user may want kept apart."""
    merged = job.graph.counts["merged_rows"]
    if job.view != "edges" or job.source.directed is not None or not merged:
        return []
    return [
        f"Warning: the rows were read as undirected edges, and {merged:,} of them merged or "
        "cancelled. If a row is one vertex's rating of another, pass --directed. If not, "
        "--undirected silences this."
    ]


def _as_cells(frame: pd.DataFrame, schema: pa.Schema) -> pd.DataFrame:
    """Spell out the lists, records and bytes that attributes may hold, which CSV cannot."""
    opaque = (f.name for f in schema if pa.types.is_nested(f.type) or "binary" in str(f.type))
    return frame.assign(**{name: frame[name].map(str, na_action="ignore") for name in opaque})
