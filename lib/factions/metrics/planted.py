"""How many planted gangs a search found."""

import pandas as pd

MIN_HITS, MIN_PURITY = 3, 0.9


def recall(members: pd.DataFrame, planted: pd.DataFrame) -> float:
    """Return the share of the planted gangs that were found.

    A planted gang is found if some gang has as many sides, and each of those matches a different
    planted side: at least 3 of its members, and 90% of them, are from that side. Both tables have
    the columns group, side and vertex.
    """
    planted = planted.rename(columns={"group": "gang", "side": "true_side"}).astype({"vertex": str})
    found = members.astype({"vertex": str}).assign(
        members=members.groupby(["group", "side"]).side.transform("size"),
        k=members.groupby("group").side.transform("nunique"),
    )
    right = found.merge(planted, on="vertex").value_counts(
        ["gang", "group", "k", "side", "true_side", "members"]
    )
    hits = right.reset_index(name="hits")
    good = hits[(hits.hits >= MIN_HITS) & (hits.hits >= MIN_PURITY * hits.members)]
    matched = good.groupby(["gang", "group", "k"]).true_side.nunique().reset_index()
    sides = planted.groupby("gang").true_side.nunique()
    whole = matched[(matched.true_side == matched.k) & (matched.k == matched.gang.map(sides))]
    return float(whole.gang.nunique() / len(sides))
