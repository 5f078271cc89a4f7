"""SSSNET (He, Reinert, Wang and Cucuringu 2022), on JAX.

Two small networks embed each vertex, as a friend and as a foe. Paths of up to two edges gather
those: friends' along positive edges, and foes' along paths with just one negative edge, so that an
enemy's enemy counts for nothing. The features are the k leading eigenvectors of A, each times its
eigenvalue. The loss is the probabilistic balanced normalised cut, plus cross-entropy and a triplet
loss on the seeds, which are the vertices whose cluster is given.

Without seeds, that cut is lowest when all vertices are equally likely in each cluster. The
authors' code takes SPONGE's clusters as labels for networks that have none. Likewise here, a
cluster that the user gave no label draws its seeds from one of `sponge-sym`'s. Decided here: every
vertex trains, with no validation set, and --effort is the number of trainings, of which the best by
loss is kept.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.partition import Partition
from factions.algorithms.cluster.published.eigen import SignedParts, diagonal, lowest_eigenpairs
from factions.algorithms.cluster.published.spectral import symmetric_sponge
from factions.core.errors import InputError
from factions.core.native import Array

try:
    import jax
    import jax.numpy as jnp
    from jax.example_libraries.optimizers import adam
except ImportError:
    raise InputError(
        "`--method sssnet` needs JAX. Install factions with its sssnet extra."
    ) from None

# The authors' defaults.
HIDDEN, EPOCHS, RATE, DECAY, DROPOUT = 32, 300, 0.01, 5e-4, 0.5
SELF_LOOP, SUPERVISION, TRIPLET_WEIGHT = 0.5, 50.0, 0.1
# The share of a cluster drawn as seeds, and the triplets in an epoch, as in the survey's demo.
SEED_SHARE, TRIPLETS = 0.5, 200


class CooMatrix(NamedTuple):
    rows: Any
    columns: Any
    weights: Any

    @classmethod
    def of(cls, matrix: sp.csr_array) -> "CooMatrix":
        entries = matrix.tocoo()
        return cls(entries.row, entries.col, entries.data.astype(np.float32)[:, None])

    def times(self, x: Any) -> Any:
        return jax.ops.segment_sum(self.weights * x[self.columns], self.rows, len(x), True)


class TrainingData(NamedTuple):
    features: Any
    friends: CooMatrix
    foes: CooMatrix
    adjacency: CooMatrix
    friendship: Any
    degree: Any


class LabelledVertices(NamedTuple):
    """The seeds: the vertices whose cluster is given, sorted by their cluster."""

    vertex: Any
    cluster: Any


def sssnet(
    adjacency: sp.csr_array, options: ClusterOptions, labels: Array | None = None
) -> Partition:
    """`sssnet`. `labels` has a cluster below k for some vertices, and -1 for the others."""
    signs, size, k = SignedParts.of(adjacency), adjacency.shape[0], options.clusters
    spectrum = lowest_eigenpairs(-signs.adjacency, k, options)
    data = training_data(signs, spectrum.vectors * spectrum.values)
    known = np.full(size, -1) if labels is None else labels
    guess = np.full(size, -1)
    if len(np.unique(known[known >= 0])) < k:
        guess = unmatched_clusters(symmetric_sponge(adjacency, options).label, known, k)

    rng, trainings = np.random.default_rng(options.seed), max(1, round(options.effort))
    seeds = _seeds(known, guess, rng)
    keys = jax.random.split(jax.random.key(rng.integers(2**31)), trainings)
    trained = [_train(_initial(k, rng), data, seeds, key) for key in keys]
    return Partition(np.asarray(min(trained, key=lambda result: float(result[0]))[1]))


def training_data(signs: SignedParts, features: Array) -> TrainingData:
    walks = signs.friends + SELF_LOOP * sp.eye_array(len(features)), signs.foes
    friends, foes = (
        CooMatrix.of(diagonal(1 / np.maximum(a.sum(axis=1), 1e-30)) @ a) for a in walks
    )
    graph = CooMatrix.of(signs.adjacency), signs.friendship, signs.degree
    return TrainingData(features, friends, foes, *graph)


def unmatched_clusters(guess: Array, known: Array, k: int) -> Array:
    """Relabel the guessed clusters that match no known label, and give all others -1."""
    given, overlap = known >= 0, np.zeros((k, k))
    np.add.at(overlap, (guess[given], known[given]), 1)
    label = linear_sum_assignment(overlap, maximize=True)[1][guess]
    return np.where(given | np.isin(label, known), -1, label)


def _seeds(known: Array, guess: Array, rng: np.random.Generator) -> LabelledVertices:
    label = known.copy()
    for cluster in np.unique(guess[guess >= 0]):
        members = rng.permutation(np.flatnonzero(guess == cluster))
        label[members[: int(np.ceil(SEED_SHARE * len(members)))]] = cluster
    vertex = np.argsort(label, kind="stable")[(label < 0).sum() :]
    return LabelledVertices(vertex, label[vertex])


def _initial(k: int, rng: np.random.Generator) -> dict[str, Any]:
    def layer(*shape: int) -> Array:  # Glorot's, with the gain for ReLU
        return np.sqrt(12 / sum(shape)) * rng.uniform(-1, 1, shape)

    friend, foe = ([layer(k, HIDDEN), layer(HIDDEN, HIDDEN)] for _ in range(2))
    output = {"output": layer(2 * HIDDEN, k), "bias": np.zeros(k)}
    return {"friend": friend, "foe": foe, "paths": np.ones(6), **output}


def _embedding(weights: dict[str, Any], data: TrainingData, kept: Any) -> Any:
    """Return the paper's SIMPA embedding. `kept` scales the hidden units, for dropout."""
    friend, foe = (
        (jax.nn.relu(data.features @ first) * scale) @ second
        for (first, second), scale in zip((weights["friend"], weights["foe"]), kept, strict=True)
    )
    plus, minus, w = data.friends.times, data.foes.times, weights["paths"]
    against = minus(foe)
    as_friend = w[0] * friend + plus(w[1] * friend + w[2] * plus(friend))
    as_foe = w[3] * against + w[4] * plus(against) + w[5] * minus(plus(foe))
    return jnp.hstack([as_friend, as_foe])


def balanced_cut(probabilities: Any, data: TrainingData) -> Any:
    """Return the sum of pᵀ(D⁺ - A)p / pᵀD̄p over the columns p of the cluster probabilities."""
    within = (probabilities * data.adjacency.times(probabilities)).sum(axis=0)
    cuts, volumes = data.friendship @ probabilities**2 - within, data.degree @ probabilities**2
    return (cuts / (volumes + 1e-6)).sum()


def triplet_loss(embedding: Any, seeds: LabelledVertices, key: Any) -> Any:
    """Return by how much, on average, a seed is closer in cosine to another cluster's seed."""
    count, keys = len(seeds.vertex), jax.random.split(key, 3)
    anchor = jax.random.randint(keys[0], (TRIPLETS,), 0, count)
    first, stop = (
        jnp.searchsorted(seeds.cluster, seeds.cluster[anchor], side) for side in ("left", "right")
    )
    positive = jax.random.randint(keys[1], (TRIPLETS,), first, stop)
    # From the end of the anchor's cluster, round to its start.
    negative = jax.random.randint(keys[2], (TRIPLETS,), stop, first + count) % count
    rows = embedding[seeds.vertex[jnp.stack([anchor, positive, negative])]]
    own, near, far = rows / jnp.sqrt((rows**2).sum(axis=-1, keepdims=True) + 1e-12)
    return (jax.nn.relu((own * (far - near)).sum(axis=1)) * (stop - first < count)).mean()


def _loss(
    weights: dict[str, Any], data: TrainingData, seeds: LabelledVertices, kept: Any, key: Any
) -> tuple[Any, Any]:
    """Return the loss, and each vertex's likeliest cluster."""
    embedding = _embedding(weights, data, kept)
    logs = jax.nn.log_softmax(embedding @ weights["output"] + weights["bias"])
    wrong = -logs[seeds.vertex, seeds.cluster].mean()
    supervised = wrong + TRIPLET_WEIGHT * triplet_loss(embedding, seeds, key)
    return balanced_cut(jnp.exp(logs), data) + SUPERVISION * supervised, logs.argmax(axis=1)


@jax.jit
def _train(
    weights: dict[str, Any], data: TrainingData, seeds: LabelledVertices, key: Any
) -> tuple[Any, Any]:
    start, update, current = adam(RATE)

    def epoch(number: Any, state: Any) -> Any:
        units, triplets = jax.random.split(jax.random.fold_in(key, number))
        kept = jax.random.bernoulli(units, 1 - DROPOUT, (2, len(data.degree), HIDDEN))
        now = current(state)
        gradient, _ = jax.grad(_loss, has_aux=True)(
            now, data, seeds, kept / (1 - DROPOUT), triplets
        )
        return update(number, jax.tree.map(lambda g, w: g + DECAY * w, gradient, now), state)

    weights = current(jax.lax.fori_loop(0, EPOCHS, epoch, start(weights)))
    return _loss(weights, data, seeds, (1, 1), key)
