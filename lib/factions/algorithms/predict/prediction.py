"""Sample ties, compute their features, train on them, and score the pairs that were asked for."""

from typing import NamedTuple

import numpy as np

from factions.algorithms.predict.features import reverse_signs
from factions.algorithms.predict.model import Examples, Model, train
from factions.algorithms.predict.tasks import FOLDS, NO_FOLD, FoldedGraph, Task
from factions.core.native import Array
from factions.core.progress import stage
from factions.graph.shards import Shards

# At most about this many ties of each sign are sampled. More add little, and these fit the driver.
SAMPLED_PER_SIGN = 30_000
# A task holds the features of this many pairs at once.
BATCH = 100_000
FEWEST_ARCS = 20


class Prediction(NamedTuple):
    """For each pair, the probability of a positive sign and whether it is a tie already.

    `auc` is the cross-validated one, and `noise` its standard deviation if signs were random.
    `mirrored` is the share of arcs with a like reverse arc, for the sign that has most.
    """

    probability: Array
    tied: Array
    auc: float
    noise: float
    mirrored: float


def predict(
    shards: Shards, directed: bool, signs: tuple[int, int], src: Array, dst: Array, seed: int
) -> Prediction:
    """Predict the signs of pairs of vertices, among which -1 is one that the graph lacks.

    `signs` has the graph's numbers of positive and of negative ties, and neither may be 0. A pair
    of which nothing is known, and a vertex paired with itself, get the share of positive ties.
    """
    shares = [min(1.0, SAMPLED_PER_SIGN / count) for count in signs]
    with stage("features"):
        graph = FoldedGraph(shards, directed, seed)
        examples = sample_examples(graph, *shares)
    with stage("train"):
        model = train(examples, directed, seed, shares[1] / shares[0])
    probability, tied = np.full(len(src), signs[0] / sum(signs)), np.zeros(len(src), np.bool_)
    if len(asked := np.flatnonzero(src != dst)):
        with stage("predict"):
            probability[asked], tied[asked] = _score(graph, model, src[asked], dst[asked])
    ties, positive = len(examples.positive), int(examples.positive.sum())
    noise = np.sqrt((ties + 1) / (12 * positive * (ties - positive)))  # of Mann and Whitney's U
    mirrored = _mirrored_share(examples) if directed else 0.0
    return Prediction(probability, tied, model.auc, float(noise), mirrored)


def _mirrored_share(examples: Examples) -> float:
    reverse = reverse_signs(examples.features[NO_FOLD])
    like = reverse == np.where(examples.positive, 1, -1)
    # A few arcs of one sign may all be returned by chance.
    signs = [own for own in (examples.positive, ~examples.positive) if own.sum() >= FEWEST_ARCS]
    return float(max([like.mean(), *(like[own].mean() for own in signs)]))


def sample_examples(graph: FoldedGraph, positive: float, negative: float) -> Examples:
    """Return these shares of the ties of each sign, with their features.

    A fold is taken out of the graph altogether, so its signs do not reach its classifier through
    the features of other ties either. The classifier of new pairs learns from the whole graph,
    because a missing tie, such as a reverse arc, says less in a graph that lacks a fold.
    """
    ties = graph.sample(positive, negative)

    def describe(task: Task) -> list[Array]:
        by_fold = [task.without(fold).features(task.src, task.dst) for fold in range(FOLDS + 1)]
        return [np.stack(by_fold, axis=1)]

    (features,) = graph.map_pairs(ties.src, ties.dst, describe)
    folds = graph.fold_hash.folds(ties.src, ties.dst)
    return Examples(features.swapaxes(0, 1), ties.weight > 0, folds)


def _score(graph: FoldedGraph, model: Model, src: Array, dst: Array) -> list[Array]:
    fold_hash = graph.fold_hash

    def score(task: Task) -> list[Array]:
        around, probability = task.without(NO_FOLD), np.empty(len(task.src.vertex))
        tied = around.has_tie(task.src, task.dst)
        fold = np.where(tied, fold_hash.folds(task.src.vertex, task.dst.vertex), NO_FOLD)
        for at in (slice(first, first + BATCH) for first in range(0, len(tied), BATCH)):
            features = around.features(task.src.take(at), task.dst.take(at))
            probability[at] = model.probability(features, fold[at])
        return [probability, tied]

    return graph.map_pairs(src, dst, score)
