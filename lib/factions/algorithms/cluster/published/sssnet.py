"""SSSNET (He, Reinert, Wang and Cucuringu 2022), on JAX.

Two small networks embed each vertex, as a friend and as a foe. Paths of up to two edges gather
those: friends' along positive edges, and foes' along paths with just one negative edge, so that an
enemy's enemy counts for nothing. The features are the k leading eigenvectors of A, each times its
eigenvalue. The loss is the probabilistic balanced normalised cut, plus cross-entropy and a triplet
loss on the seeds, which are the vertices whose cluster is given.

Without seeds, that cut is lowest when all vertices have the same chances, in one cluster. The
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
from factions.algorithms.cluster.published.eigen import Signs, diagonal, smallest
from factions.algorithms.cluster.published.spectral import symmetric_sponge
from factions.core.errors import InputError
from factions.core.native import Array

try:
    import jax
    import jax.numpy as jnp
    from jax.example_libraries.optimizers import adam
except ImportError:
    raise InputError("--method sssnet needs JAX. Install factions with its sssnet extra.") from None

# The authors' defaults.
HIDDEN, EPOCHS, RATE, DECAY, DROPOUT = 32, 300, 0.01, 5e-4, 0.5
SELF_LOOP, SUPERVISION, TRIPLET_WEIGHT = 0.5, 50.0, 0.1
# The share of a cluster drawn as seeds, and the triplets in an epoch, as in the survey's demo.
SEED_SHARE, TRIPLETS = 0.5, 200


class Sparse(NamedTuple):
    rows: Any
    columns: Any
    weights: Any

    @classmethod
    def of(cls, matrix: sp.csr_array) -> "Sparse":
        entries = matrix.tocoo()
        return cls(entries.row, entries.col, entries.data.astype(np.float32)[:, None])

    def times(self, x: Any) -> Any:
        return jax.ops.segment_sum(self.weights * x[self.columns], self.rows, len(x), True)


class Problem(NamedTuple):
    features: Any
    friends: Sparse
    foes: Sparse
    adjacency: Sparse
    friendship: Any
    degree: Any


class Seeds(NamedTuple):
    """In the order of their clusters."""

    vertex: Any
    cluster: Any


def sssnet(
    adjacency: sp.csr_array, options: ClusterOptions, labels: Array | None = None
) -> Partition:
    """`sssnet`. `labels` has a cluster below k for some vertices, and -1 for the others."""
    signs, size, k = Signs.of(adjacency), adjacency.shape[0], options.clusters
    spectrum = smallest(-signs.adjacency, k, options)
    problem = problem_of(signs, spectrum.vectors * spectrum.values)
    known = np.full(size, -1) if labels is None else labels
    guess = np.full(size, -1)
    if len(np.unique(known[known >= 0])) < k:
        guess = unclaimed(symmetric_sponge(adjacency, options).label, known, k)

    rng, trainings = np.random.default_rng(options.seed), max(1, round(options.effort))
    seeds = _seeds(known, guess, rng)
    keys = jax.random.split(jax.random.key(rng.integers(2**31)), trainings)
    trained = [_train(_initial(k, rng), problem, seeds, key) for key in keys]
    return Partition(np.asarray(min(trained, key=lambda result: float(result[0]))[1]))


def problem_of(signs: Signs, features: Array) -> Problem:
    walks = signs.friends + SELF_LOOP * sp.eye_array(len(features)), signs.foes
    friends, foes = (Sparse.of(diagonal(1 / np.maximum(a.sum(axis=1), 1e-30)) @ a) for a in walks)
    graph = Sparse.of(signs.adjacency), signs.friendship, signs.degree
    return Problem(features, friends, foes, *graph)


def unclaimed(guess: Array, known: Array, k: int) -> Array:
    """The guessed clusters that match no known label, under the spare numbers. -1 elsewhere."""
    given, overlap = known >= 0, np.zeros((k, k))
    np.add.at(overlap, (guess[given], known[given]), 1)
    label = linear_sum_assignment(overlap, maximize=True)[1][guess]
    return np.where(given | np.isin(label, known), -1, label)


def _seeds(known: Array, guess: Array, rng: np.random.Generator) -> Seeds:
    label = known.copy()
    for cluster in np.unique(guess[guess >= 0]):
        members = rng.permutation(np.flatnonzero(guess == cluster))
        label[members[: int(np.ceil(SEED_SHARE * len(members)))]] = cluster
    vertex = np.argsort(label, kind="stable")[(label < 0).sum() :]
    return Seeds(vertex, label[vertex])


def _initial(k: int, rng: np.random.Generator) -> dict[str, Any]:
    def layer(*shape: int) -> Array:  # Glorot's, with the gain for ReLU
        return np.sqrt(12 / sum(shape)) * rng.uniform(-1, 1, shape)

    friend, foe = ([layer(k, HIDDEN), layer(HIDDEN, HIDDEN)] for _ in range(2))
    output = {"output": layer(2 * HIDDEN, k), "bias": np.zeros(k)}
    return {"friend": friend, "foe": foe, "paths": np.ones(6), **output}


def _embedding(weights: dict[str, Any], problem: Problem, kept: Any) -> Any:
    """SIMPA. `kept` scales the hidden units of the two networks, for dropout."""
    friend, foe = (
        (jax.nn.relu(problem.features @ first) * scale) @ second
        for (first, second), scale in zip((weights["friend"], weights["foe"]), kept, strict=True)
    )
    plus, minus, w = problem.friends.times, problem.foes.times, weights["paths"]
    against = minus(foe)
    as_friend = w[0] * friend + plus(w[1] * friend + w[2] * plus(friend))
    as_foe = w[3] * against + w[4] * plus(against) + w[5] * minus(plus(foe))
    return jnp.hstack([as_friend, as_foe])


def balanced_cut(chances: Any, problem: Problem) -> Any:
    """The sum of pᵀ(D⁺ - A)p / pᵀD̄p over the clusters, whose chances are the columns p."""
    within = (chances * problem.adjacency.times(chances)).sum(axis=0)
    cuts, volumes = problem.friendship @ chances**2 - within, problem.degree @ chances**2
    return (cuts / (volumes + 1e-6)).sum()


def triplet_loss(embedding: Any, seeds: Seeds, key: Any) -> Any:
    """By how much a seed's cosine with one of another cluster exceeds that with one of its own."""
    count, keys = len(seeds.vertex), jax.random.split(key, 3)
    anchor = jax.random.randint(keys[0], (TRIPLETS,), 0, count)
    first, stop = (
        jnp.searchsorted(seeds.cluster, seeds.cluster[anchor], side) for side in ("left", "right")
    )
    mate = jax.random.randint(keys[1], (TRIPLETS,), first, stop)
    # From the end of the anchor's cluster, round to its start.
    rival = jax.random.randint(keys[2], (TRIPLETS,), stop, first + count) % count
    rows = embedding[seeds.vertex[jnp.stack([anchor, mate, rival])]]
    own, near, far = rows / jnp.sqrt((rows**2).sum(axis=-1, keepdims=True) + 1e-12)
    return (jax.nn.relu((own * (far - near)).sum(axis=1)) * (stop - first < count)).mean()


def _loss(
    weights: dict[str, Any], problem: Problem, seeds: Seeds, kept: Any, key: Any
) -> tuple[Any, Any]:
    """The loss, and each vertex's likeliest cluster."""
    embedding = _embedding(weights, problem, kept)
    logs = jax.nn.log_softmax(embedding @ weights["output"] + weights["bias"])
    wrong = -logs[seeds.vertex, seeds.cluster].mean()
    supervised = wrong + TRIPLET_WEIGHT * triplet_loss(embedding, seeds, key)
    return balanced_cut(jnp.exp(logs), problem) + SUPERVISION * supervised, logs.argmax(axis=1)


@jax.jit
def _train(weights: dict[str, Any], problem: Problem, seeds: Seeds, key: Any) -> tuple[Any, Any]:
    start, update, current = adam(RATE)

    def epoch(number: Any, state: Any) -> Any:
        units, triplets = jax.random.split(jax.random.fold_in(key, number))
        kept = jax.random.bernoulli(units, 1 - DROPOUT, (2, len(problem.degree), HIDDEN))
        now = current(state)
        slope, _ = jax.grad(_loss, has_aux=True)(
            now, problem, seeds, kept / (1 - DROPOUT), triplets
        )
        return update(number, jax.tree.map(lambda g, w: g + DECAY * w, slope, now), state)

    weights = current(jax.lax.fori_loop(0, EPOCHS, epoch, start(weights)))
    return _loss(weights, problem, seeds, (1, 1), key)
