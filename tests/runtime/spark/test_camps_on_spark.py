import pandas as pd
import pytest

from factions import find_camps
from networks import assert_same_result, frame, planted_camps


@pytest.mark.parametrize("parts", [1, 3])
def test_the_engines_agree(spark, monkeypatch, parts):
    edges = pd.concat([planted_camps(2)[0], frame([(-1, 0, 1), (0, -1, -1)])])
    monkeypatch.setattr("factions.graph.shards.FEWEST_ENTRIES", len(edges) // parts)
    options = {"region_edges": len(edges) // parts, "effort": 0.3, "min_enmity": 0.55}
    local = find_camps(edges, **options)
    assert local.run["metrics"]["enmity_share"] >= 0.55  # above that of the planted camps
    assert_same_result(find_camps(edges, engine="spark", **options), local)
