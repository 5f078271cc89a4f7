"""A program that was written against commit 2e9ff2e, and must run unchanged in every release.

It works in the current folder, and writes its result folders to results/.
"""

from itertools import combinations, product

import pandas as pd

import factions


def war(one, other):
    rows = [(u, v, 1) for side in (one, other) for u, v in combinations(side, 2)]
    rows += [(u, v, -1) for u, v in product(one, other)]
    return pd.DataFrame(rows, columns=["src", "dst", "weight"])


def parts(members, *by):
    return sorted("".join(sorted(vertices)) for _, vertices in members.groupby([*by]).vertex)


def run():
    """Return what each call gave, by a name for the call."""
    edges = pd.concat([war("abc", "def"), war("pq", "rs")])
    edges.to_csv("edges.csv", index=False, sep=";")
    sides = ["abc", "def", "pq", "rs"]
    truth = pd.DataFrame({"vertex": list("".join(sides)), "label": [0, 0, 0, 1, 1, 1, 2, 2, 3, 3]})
    people = pd.DataFrame({"id": truth.vertex, "name": truth.vertex.str.upper(), "age": range(10)})
    dated = pd.concat([edges.assign(year=2020), war("abc", "de").assign(year=2021)])
    gave = {}

    def job(name, function, data, **options):
        gave[name] = function(data, out=f"results/{name}", **options)
        return gave[name]

    with factions.load("edges.csv", delimiter=";") as network:
        assert network.counts["edges"] == 21 and not network.directed and network.notes == []
        gave["load"] = network.edges
        gave["describe"] = factions.describe(network)
        gangs = job("gangs", factions.find_gangs, network)
        clusters = job("cluster", factions.find_clusters, network, prove=10, truth=truth)
    dacs = job("dac", factions.find_dacs, "edges.csv", undirected=True)
    camps = job("camps", factions.find_camps, edges, min_share=0.3)
    assert parts(gangs.members, "group", "side") == parts(dacs.members, "group", "side") == sides
    assert parts(clusters.members, "cluster") == sides
    assert parts(camps.members, "camp") == ["abc", "def"]

    options = {"k": "auto", "shuffles": 2, "attributes": people, "since": "results/gangs"}
    again = job("gangs-since", factions.find_gangs, edges, truth=truth, **options)
    assert again.changes.change.tolist() == ["same", "same"]
    timeline = job("timeline", factions.find_timeline, dated, time="year", every="1y")
    assert parts(timeline.period(2021).members, "side") == ["abc", "de"]
    assert len(job("nothing", factions.find_gangs, edges[edges.weight > 0]).members) == 0

    gave["around"] = factions.find_gangs(edges, around="p", min_size=2, top=1)
    assert parts(gave["around"].members, "side") == ["pq", "rs"]
    gave["graphb"] = factions.find_clusters(edges, method="graphb", k=2)
    gave["timeline of clusters"] = factions.find_timeline(dated, time="year", job="cluster")
    gave["compare"] = factions.compare(edges, method=["multilevel", "sponge"], truth=truth)
    for name in ("gangs", "dac", "camps", "cluster"):
        gave[f"evaluate {name}"] = factions.evaluate(edges, f"results/{name}", truth=truth)

    copies = {"shuffles": 2, "null": "degrees", "resamples": 2}
    grown = job("gangs-grown", factions.find_gangs, edges, grow=0.5, **copies)
    assert parts(grown.members, "group", "side") == sides and grown.members.core.all()
    job("camps-copies", factions.find_camps, edges, min_enmity=0.2, attributes=people, **copies)
    job("cluster-copies", factions.find_clusters, edges, since="results/cluster", **copies)
    periods = {"time": "year", "job": "camps", "min_enmity": 0.2, "k": None, "resamples": 2}
    job("timeline-camps", factions.find_timeline, dated, **periods)
    gave["timeline of dacs"] = factions.find_timeline(
        dated, time="year", job="dac", directed=False, seed=1, region_edges=100
    )

    gave["balance"] = factions.measure_balance(edges, shuffles=2)
    assert gave["balance"]["balance"] == 1
    gave["rank"] = factions.rank_vertices(edges, attributes=people, directed=False, out="ranks.csv")
    parity = [(a, b, 1 if a % 2 == b % 2 else -1) for a in range(16) for b in range(a - 2)]
    gave["predict"] = factions.predict_signs(
        pd.DataFrame(parity, columns=["src", "dst", "weight"]), [(0, 2), (0, 1)]
    )
    assert gave["predict"].probability.round().tolist() == [1, 0]

    opened = factions.read_result("results/gangs")
    assert "</html>" in opened.to_html("report.html") and opened.plot(kind="map").figure
    assert opened.to_networkx(0).number_of_edges() == 15
    opened.to_graphml("gangs.graphml", None, True)
    opened.to_csv("members.csv")
    gave["to_csv"] = pd.read_csv("members.csv", encoding="utf-8-sig")

    votes, gave["voters"] = factions.generate("votes", vertices=12, years=1, items=40)
    gave["votes"], gave["build_votes"] = votes, factions.build_votes(votes, fdr=0.1)
    gave["planted"], gave["planted truth"] = factions.generate(
        "planted", vertices=30, edges=40, gangs=1, size=3
    )
    table = pd.DataFrame({"x": [3.5, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8]})
    gave["build_correlation"] = factions.build_correlation(table.assign(y=-table.x))
    assert gave["build_correlation"].weight.round(6).tolist() == [-1]
    gave["changes"] = factions.build_correlation(
        table.assign(y=-table.x, z=-99), transform="diff", ignore="z", missing=-99, transpose=False
    )
    gave["votes by year"] = factions.build_votes(votes, time="date", every="1y", merge="last")
    ratings = pd.DataFrame({"user": ["a", "z"], "item": "film", "rating": [5, 1]})
    gave["build_ratings"] = factions.build_ratings(edges.iloc[:1, :2], ratings, min_shared=1)
    assert gave["build_ratings"].weight.tolist() == [1, -1]
    gave["build_sample"] = factions.build_sample(edges, vertices=3)
    return gave
