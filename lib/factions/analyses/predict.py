"""Predict the signs of ties that have not been seen."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal, Unpack, overload

import numpy as np
import pandas as pd
import pyarrow as pa

from factions.algorithms.predict.prediction import Prediction, predict
from factions.analyses.options import PredictOptions
from factions.core.errors import InputError, quoted
from factions.core.native import Array
from factions.core.progress import log
from factions.core.types import Table, TableLike, Vertex
from factions.core.words import pluralize
from factions.io.records.pairs import Pairs, PairTable
from factions.io.tables.files import is_location
from factions.io.tables.options import Columns, ReadOptions
from factions.pipeline.inputs import ARCS_IF_DIRECTED
from factions.pipeline.job import start
from factions.pipeline.keywords import (
    TableKeywords,
)
from factions.pipeline.network import Data
from factions.pipeline.options import NETWORK, CollectOptions, FileOptions
from factions.pipeline.signatures import takes
from factions.pipeline.single_table import finish_table

# A useful AUC is at least this, and this many standard deviations above that of random signs.
USEFUL_AUC, DEVIATIONS = 0.6, 3
# Arcs look like undirected edges if this share of them has a reverse arc of the same sign.
MIRRORED_SHARE = 0.95


@overload
def predict_signs(
    data: Data[Table],
    pairs: TableLike | Iterable[tuple[Vertex, Vertex]],
    *,
    pair_columns: Columns | None = None,
    seed: int = PredictOptions.seed,
    collect: Literal[True] = True,
    **shared: Unpack[TableKeywords],
) -> pd.DataFrame: ...
@overload
def predict_signs(
    data: Data[Table],
    pairs: TableLike | Iterable[tuple[Vertex, Vertex]],
    *,
    pair_columns: Columns | None = None,
    seed: int = PredictOptions.seed,
    collect: bool,
    **shared: Unpack[TableKeywords],
) -> Any: ...
@takes(PredictOptions, CollectOptions, FileOptions, *NETWORK)
def predict_signs(
    data: Data[Table],
    pairs: TableLike | Iterable[tuple[Vertex, Vertex]],
    *,
    pair_columns: Columns | None = None,
    seed: int = PredictOptions.seed,
    collect: bool = CollectOptions.collect,
    **shared: Unpack[TableKeywords],
) -> Any:
    """Give the probability that a tie between each pair of vertices would be positive.

    It says which sign a tie would have, and not whether there will be one. A pair that is a tie
    already is predicted as if it were not.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or graph
        The signed network: a `Network`, or anything that `load` takes.
    pairs : path, DataFrame or iterable
        Rows of `source, target`. Other columns are ignored. `columns` applies here too, if the
        table has those columns.

    Returns
    -------
    DataFrame
        `src, dst, probability`, in the order of the pairs. `attrs["auc"]` is the AUC of a
        cross-validation on the network's own ties, `attrs["base_rate"]` the share of them that is
        positive, and `attrs["notes"]` has the warnings.

    Raises
    ------
    InputError
        If the network has ties of one sign only, or the input or an option is wrong.

    References
    ----------
    Leskovec, Huttenlocher and Kleinberg (2010). Predicting positive and negative links in online
    social networks. WWW.

    Examples
    --------
    >>> import pandas as pd
    >>> sides = [(a, b, 1 if a % 2 == b % 2 else -1) for a in range(16) for b in range(a - 2)]
    >>> edges = pd.DataFrame(sides, columns=["src", "dst", "weight"])
    >>> predict_signs(edges, [(0, 2), (0, 1)]).probability.round().tolist()
    [1.0, 0.0]
    """
    options = PredictOptions(pair_columns, seed=seed)
    with start(
        data, {**shared, "collect": collect}, {"pairs": pairs}, ARCS_IF_DIRECTED, single_table=True
    ) as job:
        reading = replace(ReadOptions.of(shared), two_mode=job.source.reading.two_mode)
        end_names = job.source.given.source.end_names
        given = PairTable.read(job.engine.fetch(pairs), reading, end_names, pair_columns)
        graph = job.graph
        ties = graph.counts["positive"], graph.counts["negative"]
        _check_signs(job.source.given.label, *ties)
        asked, notes = given.for_network(graph.names)
        label = pairs if is_location(pairs) else "the pairs"
        log.info("Read %s as %s; %s.", label, asked.read_as, pluralize(len(asked.src), "pair"))
        # A vertex without a tie is as unknown as one that is not there.
        vertices = asked.vertices(graph.names)
        src, dst = vertices = np.where(graph.linked[vertices], vertices, -1)
        found = predict(graph.shards, job.view == "arcs", ties, src, dst, int(options.seed))
        log.info("Cross-validated AUC: %.3f.", found.auc)
        table = pa.table({"src": asked.src, "dst": asked.dst, "probability": found.probability})
        notes += [*_auc_notes(found), *_pair_notes(asked, vertices, found.tied)]
        return finish_table(job, table, notes, auc=found.auc, base_rate=ties[0] / sum(ties))


def _check_signs(label: str, positive: int, negative: int) -> None:
    if not positive and not negative:
        raise InputError(f"{label}: has no edges to learn from.")
    if not positive or not negative:
        raise InputError(
            f"{label}: every edge is {'positive' if positive else 'negative'}, and prediction "
            "needs both signs to learn from. If a code or a word stands for the other sign, say so "
            "with `--signs`."
        )


def _auc_notes(found: Prediction) -> list[str]:
    if found.mirrored >= MIRRORED_SHARE:
        return [
            "Warning: nearly every arc of one sign or both has a reverse arc of the same sign, "
            "which gives it away. So the AUC and the probabilities do not hold for a pair with no "
            "arc either way. If the rows list edges in both directions, pass --undirected."
        ]
    if found.auc >= max(USEFUL_AUC, 0.5 + DEVIATIONS * found.noise):
        return []
    verdict = "which is little better than"
    if found.auc >= USEFUL_AUC:
        verdict = "but the network has too few ties of one sign to tell it from"
    return [
        f"Warning: the cross-validated AUC is {found.auc:.3f}, {verdict} chance (0.5). Do not rely "
        "on these probabilities."
    ]


def _pair_notes(pairs: Pairs, vertices: Array, tied: Array) -> list[str]:
    notes, (src, dst) = [], vertices
    if (unknown := vertices < 0).any():
        ids = pa.concat_arrays([pairs.src, pairs.dst]).filter(unknown.ravel()).unique()
        notes.append(
            f"Warning: an unknown vertex, with no tie in the network, is in "
            f"{int(unknown.any(axis=0).sum()):,} of {pluralize(len(src), 'pair')}: "
            f"{', '.join(map(quoted, ids[:3]))}{', ...' * (len(ids) > 3)}. Such a pair gets what "
            "its other end and the base rate say."
        )
    if loops := int(((src == dst) & (src >= 0)).sum()):
        notes.append(
            f"Warning: a vertex is paired with itself in {pluralize(loops, 'row')}. Loops are no "
            "ties, so such a row gets the base rate."
        )
    if tied.any():
        notes.append(
            f"The network already has a tie for {pluralize(int(tied.sum()), 'pair')}. Each was "
            "predicted without its own sign."
        )
    return notes
