"""Quality and time of `predict`: predict.py DATA [quality] [small] [time] [chance] [speed] [spark]

The models see a random four fifths of the arcs, or the earliest four fifths, and are scored on the
rest. The calibration error is the expected one, over ten bins of equal width.
"""

import logging
import os
import re
import sys
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import f1_score, roc_auc_score

import factions
from factions.algorithms.predict.prediction import SAMPLED_PER_SIGN
from factions.algorithms.predict.tasks import NO_FOLD, FoldedGraph, Task
from factions.core.native import Array
from factions.io.records.pairs import PairTable
from factions.io.tables.options import ReadOptions
from measure import command, job, python, scratch, show

SUBMIT = Path(__file__).parents[1] / "spark-submit.sh"


def arcs(data: Path, name: str) -> pd.DataFrame:
    """Return SNAP's arcs without loops. Those of Bitcoin OTC are in the order of time."""
    if name == "epinions":
        table = pd.read_csv(
            data / "directed/soc-sign-epinions.txt.gz", sep="\t", comment="#", header=None
        )
    else:
        table = pd.read_csv(data / "directed/soc-sign-bitcoinotc.csv.gz", header=None)
        table = table.sort_values(3)
    return table.iloc[:, :3].set_axis(["src", "dst", "weight"], axis=1).query("src != dst")


def split(table: pd.DataFrame, seed: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
    hidden = np.random.default_rng(seed).permutation(len(table)) < len(table) // 5
    return table[~hidden], table[hidden]


def scores(hidden: pd.DataFrame, probability: Array) -> dict[str, float]:
    positive, bins = hidden.weight.to_numpy() > 0, np.minimum(10 * probability, 9).astype(int)
    return {
        "auc": roc_auc_score(positive, probability),
        "macro_f1": f1_score(positive, probability > 0.5, average="macro"),
        "calibration": np.abs(np.bincount(bins, probability - positive)).sum() / len(hidden),
    }


def logistic_regression(seen: pd.DataFrame, hidden: pd.DataFrame) -> Array:
    """Return the probabilities of a logistic regression alone, on the same features."""

    def describe(task: Task) -> list[Array]:
        return [task.without(NO_FOLD).features(task.src, task.dst).astype(float)]

    whole = factions.load(seen, directed=True)._open.graph("arcs")
    graph = FoldedGraph(whole.shards, True, 0)
    ties = graph.sample(*[4 * SAMPLED_PER_SIGN / len(seen)] * 2)
    model = LogisticRegression(solver="newton-cholesky")
    model.fit(graph.map_pairs(ties.src, ties.dst, describe)[0], ties.weight > 0)
    src, dst = PairTable.read(hidden, ReadOptions()).pairs.vertices(whole.names)
    return np.asarray(model.predict_proba(graph.map_pairs(src, dst, describe)[0])[:, 1])


def compare(label: str, seen: pd.DataFrame, hidden: pd.DataFrame) -> None:
    found = factions.predict_signs(seen, hidden, directed=True)
    show(label, **scores(hidden, found.probability.to_numpy()), reported=found.attrs["auc"])
    show("  logistic regression", **scores(hidden, logistic_regression(seen, hidden)))


def quality(data: Path) -> None:
    for seed in range(5):  # so few hidden arcs are negative that the split matters
        compare(f"bitcoin, split {seed}", *split(arcs(data, "bitcoin"), seed))
    compare("epinions", *split(arcs(data, "epinions")))


def small(data: Path) -> None:
    """Score the earliest arcs of Bitcoin OTC as smaller networks, with signs alone."""
    table = arcs(data, "bitcoin")
    for size in (24_000, 12_000, 6_000):
        signs = table[:size].assign(weight=np.sign(table.weight[:size]))
        compare(f"bitcoin, signs of {size} arcs", *split(signs))


def by_time(data: Path) -> None:
    table = arcs(data, "bitcoin")
    seen, later = table[: len(table) * 4 // 5], table[len(table) * 4 // 5 :]
    compare("bitcoin, by time", seen, later)
    known = later.iloc[:, :2].isin(np.unique(seen.iloc[:, :2])).all(axis=1)
    compare(f"the {known.mean():.0%} between known vertices", seen, later[known])


def chance(data: Path) -> None:
    for name in ("bitcoin", "epinions"):
        table = arcs(data, name)
        seen, hidden = split(
            table.assign(weight=np.random.default_rng(1).permutation(table.weight))
        )
        found = factions.predict_signs(seen, hidden, directed=True)
        warned = any("chance" in note for note in found.attrs["notes"])
        figures = scores(hidden, found.probability.to_numpy())
        show(f"{name}, random signs", **figures, reported=found.attrs["auc"], warned=warned)


def _arguments(data: Path, folder: Path) -> list[object]:
    """Write a split of epinions, and return the arguments of a command that predicts it."""
    files = folder / "seen.csv", folder / "hidden.csv"
    for part, file in zip(split(arcs(data, "epinions")), files, strict=True):
        part.to_csv(file, index=False)
    return ["predict", *files, "--directed", "--out", folder / "signs.csv", "--overwrite"]


def speed(data: Path) -> None:
    with scratch() as folder:
        arguments = _arguments(data, folder)
        turns = [
            (
                python("-m", "factions", *arguments).seconds,
                job("gangs", folder / "seen.csv", folder / "gangs", "--directed")[0].seconds,
            )
            for _ in range(3)
        ]
    predict, gangs = map(median, zip(*turns, strict=True))
    show("epinions, medians", predict=predict, gangs=gangs, ratio=predict / gangs)


def spark(data: Path) -> None:
    os.environ["PYSPARK_DRIVER_PYTHON"] = sys.executable
    with scratch() as folder:
        arguments, found = _arguments(data, folder), []
        engines = {"local": [sys.executable, "-m", "factions"], "Spark": [str(SUBMIT)]}
        for engine, program in engines.items():
            cost = command(*program, *arguments)
            found.append(pd.read_csv(folder / "signs.csv").probability.to_numpy())
            reported = re.findall(r"AUC (\d\.\d+)", cost.output)[-1]
            figures = scores(pd.read_csv(folder / "hidden.csv"), found[-1])
            show(f"epinions, {engine}", **figures, reported=reported, seconds=cost.seconds)
    show("epinions, between the engines", largest_difference=np.abs(found[0] - found[1]).max())


PARTS = {
    "quality": quality,
    "small": small,
    "time": by_time,
    "chance": chance,
    "speed": speed,
    "spark": spark,
}

if __name__ == "__main__":
    logging.disable(logging.WARNING)
    for part in sys.argv[2:] or PARTS:
        PARTS[part](Path(sys.argv[1]))
