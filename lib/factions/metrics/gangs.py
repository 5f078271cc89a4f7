"""Scores of gangs (Chu et al. 2016, sections 3 and 5.1), measured afresh on the whole graph."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from factions.gangs.groups import Gangs
from factions.gangs.options import GangOptions
from factions.gangs.rewards import Offers, Roster, best_offers, offers_above, per_camp
from factions.matrix import Block
from factions.native import Array, kernel
from factions.shards import Shards


class Sums(NamedTuple):
    """Per member, within its gang. R is support + enmity - dissent * discord."""

    member: Array
    support: Array
    enmity: Array
    discord: Array
    cohesion: Array
    opposition: Array
    fitting: Array
    misfitting: Array


def score_gangs(shards: Shards, gangs: Gangs, options: GangOptions) -> pd.DataFrame:
    """A row for each gang. Each block sums up its own members, and names its best outsiders."""
    roster = Roster.of(gangs, shards.vertices)
    alpha, dissent = float(options.alpha), float(options.dissent)
    sizes = np.bincount(roster.camp, minlength=len(roster.gang))
    # Outsiders far below what the solver saw in a member cannot matter, and they are very many.
    bar = 0.9 * per_camp(np.minimum, roster, gangs.reward)

    def visit(block: Block) -> tuple[Sums, Offers]:
        offers = best_offers([offers_above(block, roster, alpha, dissent, bar)], 1)
        return _member_sums(block, roster, sizes, alpha), offers

    parts = shards.scan(visit)
    totals = np.zeros((7, len(gangs.vertex)))
    support, enmity, discord, cohesion, opposition, fitting, misfitting = totals
    for sums, _ in parts:
        totals[:, sums.member] = sums[1:]
    reward = support + enmity - dissent * discord

    can_grow = gangs.weight < 1 / options.min_size - 1e-6
    best = per_camp(np.maximum, roster, np.where(can_grow, reward, 0))
    outsiders = best_offers([offers for _, offers in parts], 1)
    np.maximum.at(best, outsiders.camp, outsiders.reward)
    gap = np.zeros(gangs.total)
    np.maximum.at(gap, roster.gang, best - per_camp(np.minimum, roster, reward))

    k, group = gangs.side_counts, gangs.group
    table = pd.DataFrame({"group": np.arange(gangs.total), "k": k, "size": gangs.sizes})
    objective = np.bincount(group, gangs.weight * (support + enmity), gangs.total)
    table["objective"] = objective.astype(float)
    table["cohesion"] = np.bincount(group, cohesion, gangs.total) / k
    table["opposition"] = np.bincount(group, opposition, gangs.total) / (k * (k - 1))
    table = table.assign(ham=harmonic_mean(table.cohesion, table.opposition), kkt_gap=gap)
    fit, misfit = (np.bincount(group, sums, gangs.total) for sums in (fitting, misfitting))
    table["agreement"] = fit / np.where(fit > 0, fit + misfit, 1)
    # F grows with k², but this is the F of an average two of the sides.
    within = np.bincount(group, gangs.weight * support, gangs.total)
    return table.assign(score=2 * (within + (table.objective - within) / (k - 1)) / k)


@kernel
def _member_sums(block: Block, roster: Roster, sizes: Array, alpha: float) -> Sums:
    rows = np.flatnonzero(roster.member[block.first : block.first + len(block.indptr) - 1] >= 0)
    count = len(rows)
    a, b, c, d, e, f, g = np.zeros((7, count))
    sums = Sums(np.empty(count, np.int32), a, b, c, d, e, f, g)
    for out, row in enumerate(rows):
        sums.member[out] = roster.member[block.first + row]
        mine = roster.camp[sums.member[out]]
        first, stop = roster.camps[roster.gang[mine]], roster.camps[roster.gang[mine] + 1]
        for i in range(block.indptr[row], block.indptr[row + 1]):
            other, weight = roster.member[block.indices[i]], block.weights[i]
            if other < 0 or not first <= roster.camp[other] < stop:
                continue
            if (roster.camp[other] == mine) == (weight > 0):
                sums.fitting[out] += abs(weight)
            else:
                sums.misfitting[out] += abs(weight)
            if roster.camp[other] == mine and weight > 0:
                sums.support[out] += roster.weight[other] * weight
                sums.cohesion[out] += weight / (sizes[mine] * (sizes[mine] - 1))
            elif roster.camp[other] != mine and weight < 0:
                sums.enmity[out] -= alpha * roster.weight[other] * weight
                sums.opposition[out] -= weight / (sizes[mine] * sizes[roster.camp[other]])
            else:
                sums.discord[out] += roster.weight[other] * max(-weight, alpha * weight)
    return sums


def harmonic_mean(a: Array | float, b: Array | float) -> Array:
    return 2 * a * (b / np.where(a + b > 0, a + b, 1))


def overall(groups: pd.DataFrame) -> dict[str, float]:
    """MAC, MAO and their harmonic mean HAM."""
    mac, mao = (float(groups[c].sum()) / max(len(groups), 1) for c in ("cohesion", "opposition"))
    return {"gangs": len(groups), "mac": mac, "mao": mao, "ham": float(harmonic_mean(mac, mao))}


def at_coverage(groups: pd.DataFrame, vertices: int, share: float) -> dict[str, float]:
    """The same, for the fewest best gangs that cover a share of all vertices, or for all gangs."""
    best = groups[groups["size"].cumsum() - groups["size"] < share * vertices]
    covered = float(best["size"].sum()) / max(vertices, 1)
    return {"asked": share, "covered": covered, **overall(best)}


def mean_average_precision(gangs: Gangs, label: Array) -> float:
    """MAP, with each side held against the true group that it shares most members with.

    `label` is -1 for a vertex in no true group.
    """
    members = pd.DataFrame({"group": gangs.group, "side": gangs.side, "label": label[gangs.vertex]})
    sides = ["group", "side"]
    right = members[members.label >= 0].value_counts().groupby(sides).max()
    sizes = members.groupby(sides).size()
    precision = right.reindex(sizes.index, fill_value=0) / sizes
    return float(precision.groupby("group").mean().mean()) if gangs.total else 0.0
