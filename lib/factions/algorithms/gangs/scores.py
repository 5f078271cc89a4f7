"""Scores of gangs (Chu et al. 2016, sections 3 and 5.1), measured afresh on the whole graph."""

from collections import Counter
from functools import reduce

import numpy as np
import pandas as pd

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.options import GangOptions
from factions.algorithms.gangs.rewards import Roster, offers_above, per_camp
from factions.core.matrix import Block, Entries
from factions.core.native import Array
from factions.metrics.means import harmonic_mean
from factions.runtime.shards import Shards, edges_within


def score_gangs(shards: Shards, gangs: Gangs, options: GangOptions) -> tuple[pd.DataFrame, Entries]:
    """A row for each gang, and the edges within gangs, by their ends' places among the members."""
    roster = Roster.of(gangs, shards.vertices)
    group = np.append(gangs.group, -1).astype(np.int32)[roster.member]
    alpha, dissent = float(options.alpha), float(options.dissent)
    # Outsiders below what the solver saw in a member cannot matter, and they are very many.
    bar = 0.999 * per_camp(np.minimum, roster.camp, gangs.reward)

    def visit(block: Block) -> tuple[Entries, Array]:
        offers, best = offers_above(block, roster, alpha, dissent, bar), np.zeros(len(bar))
        np.maximum.at(best, offers.camp, offers.reward)
        return edges_within(block, group), best

    parts, outsiders = zip(*shards.scan(visit), strict=True)
    src, dst, weight = Entries.join(list(parts))
    edges = Entries(roster.member[src], roster.member[dst], weight)
    edges = edges.take(np.argsort(group[src], kind="stable"))
    return gang_table(gangs, edges, reduce(np.maximum, outsiders), options), edges


def gang_table(
    gangs: Gangs, edges: Entries, outsiders: Array, options: GangOptions
) -> pd.DataFrame:
    """`edges` join members, by their places. `outsiders` has each camp's best offer."""
    k, group, camp, x = gangs.side_counts, gangs.group, gangs.camp, gangs.weight
    u, v = np.concatenate([edges.src, edges.dst]), np.concatenate([edges.dst, edges.src])
    allied, size = camp[u] == camp[v], np.bincount(camp)[camp]
    signed = np.tile(edges.weight, 2) * np.where(allied, 1, -1)
    fit, misfit = np.maximum(signed, 0), np.maximum(-signed, 0)
    pull = x[v] * np.where(allied, 1, options.alpha)

    def per_gang(values: Array) -> Array:
        return np.bincount(group[u], values, gangs.total).astype(float)

    reward = np.bincount(u, pull * (fit - options.dissent * misfit), len(x)).astype(float)
    can_grow = x < 1 / options.min_size - 1e-6
    best = np.maximum(per_camp(np.maximum, camp, np.where(can_grow, reward, 0)), outsiders)
    gap = np.zeros(gangs.total)
    np.maximum.at(gap, group, (best - per_camp(np.minimum, camp, reward))[camp])

    table = pd.DataFrame({"group": np.arange(gangs.total), "k": k, "size": gangs.sizes})
    table["objective"] = per_gang(x[u] * pull * fit)
    mean = fit / (size[u] * (size[v] - allied))
    table["cohesion"] = per_gang(mean * allied) / k
    table["opposition"] = per_gang(mean * ~allied) / (k * (k - 1))
    table = table.assign(ham=harmonic_mean(table.cohesion, table.opposition), kkt_gap=gap)
    weight = per_gang(fit + misfit)
    table["agreement"] = per_gang(fit) / np.where(weight > 0, weight, 1)
    # F grows with k², but this is the F of an average two of the sides.
    within = per_gang(x[u] * pull * fit * allied)
    return table.assign(score=2 * (within + (table.objective - within) / (k - 1)) / k)


def sums(groups: pd.DataFrame) -> Counter[str]:
    """What adds up over the parts of a table."""
    totals = {
        name: groups[name].to_numpy().sum().item() for name in ("size", "cohesion", "opposition")
    }
    return Counter(gangs=len(groups), **totals)


def overall(totals: Counter[str]) -> dict[str, float]:
    """MAC, MAO and their harmonic mean HAM."""
    mac, mao = (totals[name] / max(totals["gangs"], 1) for name in ("cohesion", "opposition"))
    return {"gangs": totals["gangs"], "mac": mac, "mao": mao, "ham": float(harmonic_mean(mac, mao))}


def precisions(gangs: Gangs, label: Array) -> Array:
    """Of each gang, with each side held against the true group that it shares most members with.

    `label` is that of each member, or -1 for one in no true group.
    """
    members = pd.DataFrame({"group": gangs.group, "side": gangs.side, "label": label})
    sides = ["group", "side"]
    right = members[members.label >= 0].value_counts().groupby(sides).max()
    sizes = members.groupby(sides).size()
    return np.asarray((right.reindex(sizes.index, fill_value=0) / sizes).groupby("group").mean())
