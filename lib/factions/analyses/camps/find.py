"""Find the large camps that polarise a network."""

from dataclasses import replace
from typing import Unpack

import numpy as np

from factions.algorithms.camps import search
from factions.algorithms.camps.options import CampOptions
from factions.algorithms.camps.scores import CampSums
from factions.analyses.camps.copies import camp_p_value, camp_stability
from factions.analyses.camps.notes import camp_notes
from factions.analyses.linked_graph import LinkedGraph
from factions.core.progress import log, stage
from factions.core.search_options import NullName
from factions.core.types import Table
from factions.pipeline.chance import Repeats, shuffle_warnings
from factions.pipeline.job import start
from factions.pipeline.keywords import (
    AnalysisKeywords,
)
from factions.pipeline.network import Data
from factions.pipeline.options import ANALYSIS
from factions.pipeline.signatures import takes
from factions.result import Result


@takes(CampOptions, *ANALYSIS)
def find_camps(
    data: Data[Table],
    *,
    k: int = CampOptions.k,
    min_share: float | None = None,
    min_enmity: float = CampOptions.min_enmity,
    effort: float = CampOptions.effort,
    region_edges: int = CampOptions.region_edges,
    seed: int = CampOptions.seed,
    shuffles: int = CampOptions.shuffles,
    null: NullName = CampOptions.null,
    resamples: int = CampOptions.resamples,
    **shared: Unpack[AnalysisKeywords],
) -> Result[Table]:
    """Find the large camps that polarise a network, and leave the neutral vertices out.

    The search maximises polarity: the weight of the edges that agree with the camps, less that of
    those that disagree, per member. It is a heuristic. The camps must be at war, and no two are
    friends on balance. If no such camps are found, the result is empty and a note says so.

    Parameters
    ----------
    data : Network, path, DataFrame, matrix or networkx graph
        The signed network: a `Network`, or anything that `load` takes.

    Returns
    -------
    Result
        `members` has `vertex, camp, support`, `groups` has a row for each camp, largest first, and
        `edges` has the total weights within and between camps.

    Raises
    ------
    InputError
        If the input or an option is wrong. The message says what to change.

    References
    ----------
    Bonchi et al. (2019). Discovering polarized communities in signed networks. CIKM.

    Tzeng, Ordozgoiti and Gionis (2020). Discovering conflicting groups in signed networks. NeurIPS.

    Examples
    --------
    >>> import pandas as pd
    >>> rows = ["ab+", "cd+", "ac-", "ad-", "bc-", "bd-", "de+"]
    >>> edges = pd.DataFrame(map(list, rows), columns=["src", "dst", "sign"])
    >>> find_camps(edges).members.groupby("camp").vertex.agg(list).tolist()
    [['a', 'b'], ['c', 'd']]
    """
    options = CampOptions(
        k=k,
        min_share=min_share,
        min_enmity=min_enmity,
        effort=effort,
        region_edges=region_edges,
        seed=seed,
        shuffles=shuffles,
        null=null,
        resamples=resamples,
    )
    options = replace(options, min_share=options.share)
    with start(data, shared) as job:
        earlier, linked = job.earlier(shared.get("since"), "camps"), LinkedGraph(job.graph)
        job.attributes  # noqa: B018, to refuse a bad table before the search
        before = None if earlier is None else linked.earlier_groups(earlier, "camp")
        if earlier is not None and before is not None and earlier.is_unchanged(job.graph, options):
            label = before
        elif not len(linked.vertex):
            label = np.empty(0, np.int32)
        else:
            before = None if before is None else np.where(before < k, before, -1)
            label = search.search_camps(linked.shards, job.graph.counts["edges"], options, before)
        member = np.flatnonzero(label >= 0)
        with stage("score"):
            sums = CampSums.of(linked.shards, label, k) if len(member) else CampSums.empty()
        order = np.lexsort((-sums.support, label[member]))
        members = job.named(
            vertex=linked.vertex[member[order]],
            camp=label[member[order]].astype(np.int64),
            support=sums.support[order],
        )
        (camps, pairs), metrics, repeats = sums.tables(), sums.metrics(), Repeats(job, options)
        metrics |= camp_p_value(repeats, metrics["polarity"], earlier is not None)
        if resamples:
            camps["stability"] = camp_stability(repeats, linked, label)
        found_tables = {"members": members, "groups": camps, "edges": pairs}
        notes = camp_notes(sums, options, job.graph.counts)
        for warning in (note for note in notes if note.startswith("Warning")):
            log.warning("%s", warning)
        notes += shuffle_warnings(job.graph, shuffles)
        return job.finish("camps", options, found_tables, metrics, notes, earlier)
