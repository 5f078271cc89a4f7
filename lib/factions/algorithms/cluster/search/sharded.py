"""The multilevel search on a graph that no one machine holds.

Each block moves its own vertices against the clusters of the last pass. Then the blocks contract
every cluster to one vertex, except for its most loosely attached members, and so on until the graph
fits one region, where the whole search runs. This code runs on the driver, and sees only per-vertex
data.
"""

from collections.abc import Iterable

import numpy as np

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.partition import compact
from factions.algorithms.cluster.search.levels import contract
from factions.algorithms.cluster.search.moves import move_vertices, shuffled_rows
from factions.algorithms.cluster.search.multilevel import (
    END_TEMPERATURE,
    STALLED_SHARE,
    START_TEMPERATURE,
    multilevel,
)
from factions.algorithms.cluster.search.potts import Potts, weight_inside
from factions.core.matrix import Block
from factions.core.native import Array, draw_seed, even_ranges, offsets
from factions.core.progress import report_progress, stage
from factions.graph.shards import Shards, map_copies, per_vertex

# The share of vertices that may move in a pass. Neighbours that both move can swap for ever.
ACTIVE_SHARE = 0.7
# Passes and rounds go on while they raise the objective by this share. Passes have PATIENCE tries
# to do so, since noisy ones can lose a little. Noisy signs take dozens, and most networks a few.
MIN_GAIN, PATIENCE, MAX_PASSES, MAX_ROUNDS = 1e-3, 3, 60, 10
# They also end once under this share of the vertices moves.
CONVERGED_SHARE = 1e-3
TEMPERATURES = np.array([START_TEMPERATURE, END_TEMPERATURE])
ENTRIES_PER_BLOCK = 2_500_000
# Executors sort the vertices into this many bins, so that the driver need not sort them.
ATTACHMENT_BINS = 60_000


def value(shards: Shards, potts: Potts, label: Array) -> float:
    """Return the objective of a partition, as `Potts.value` defines it."""
    return sum(shards.scan(lambda block: _block_value(block, potts, label)))


def _block_value(block: Block, potts: Potts, label: Array) -> float:
    """Return a block's term of the objective. The first block's includes the whole penalty."""
    inside = weight_inside(block, label)
    return inside if block.first else potts.value(inside, label)


def search(
    shards: Shards, options: ClusterOptions, potts: Potts, start: Array | None, k: int
) -> Array:
    """Alternate local moves with a search of the contracted graph, and return the labels."""
    rng, rounds = np.random.default_rng(options.seed), 1 + round(options.effort)
    label = np.arange(shards.vertices, dtype=np.int32) if start is None else start
    objective = -np.inf
    for number in range(MAX_ROUNDS * rounds if options.effort else 1):
        report_progress("rounds", number / max(rounds, number + 1))
        label = move(shards, potts, label, k, TEMPERATURES, rng)
        label = _solve_coarser(shards, options, potts, label, k, options.region_edges, rng)
        before, objective = objective, value(shards, potts, label)
        if number + 1 >= rounds and objective - before <= MIN_GAIN * abs(objective):
            break
    return move(shards, potts, label, k, TEMPERATURES[:0], rng)


def move(
    shards: Shards,
    potts: Potts,
    label: Array,
    k: int,
    temperatures: Array,
    rng: np.random.Generator,
) -> Array:
    """Make passes of local moves in all blocks at once, and return the best labels seen."""
    best, best_so_far = label, [-np.inf] * PATIENCE
    with stage("move"):
        for _ in range(MAX_PASSES):
            objective, moved = _pass(shards, potts, label, k, temperatures, draw_seed(rng))
            objective = objective if k == 0 or label.max() < k else -np.inf
            best = label if objective > best_so_far[-1] else best
            best_so_far.append(max(objective, best_so_far[-1]))
            stalled = best_so_far[-1] - MIN_GAIN * abs(best_so_far[-1]) < best_so_far[-1 - PATIENCE]
            settled, label = np.mean(moved != label) < CONVERGED_SHARE, compact(moved)[0]
            if settled or stalled:
                break
        return label if value(shards, potts, label) > best_so_far[-1] else best


def _pass(
    shards: Shards, potts: Potts, label: Array, k: int, temperatures: Array, seed: int
) -> tuple[float, Array]:
    """Return the objective of the labels as they are, and the labels after one pass."""

    def visit(block: Block) -> tuple[Array, Array]:
        rng, mine = np.random.default_rng([seed, block.first]), label.copy()
        rows = shuffled_rows(len(block.indptr) - 1, rng)
        rows = rows[
            (rng.random(len(rows)) < ACTIVE_SHARE) | (label[block.first + rows] >= k) & (k > 0)
        ]
        move_vertices(block, potts, mine, rows, temperatures, k, draw_seed(rng))
        # Other blocks open new clusters under the same numbers, so name each after a member.
        _, first, which = np.unique(mine[block.vertices], return_index=True, return_inverse=True)
        new = np.bincount(label, minlength=len(label))[mine[block.vertices]] == 0
        moved = np.where(new, len(label) + block.first + first[which], mine[block.vertices])
        return np.array([_block_value(block, potts, label)]), moved

    objective, moved = per_vertex(shards, visit)
    # Several blocks together can empty a cluster, which then gets a member back.
    while k and len(emptied := np.setdiff1d(np.arange(k), moved)):
        moved[np.unique(label, return_index=True)[1][emptied]] = emptied
    return float(objective.sum()), moved


def _solve_coarser(
    shards: Shards,
    options: ClusterOptions,
    potts: Potts,
    label: Array,
    k: int,
    max_edges: int,
    rng: np.random.Generator,
) -> Array:
    """Contract the clusters, improve them on the contracted graph, and return the labels.

    The most loosely attached vertices, with up to `max_edges` edges in all, stay uncontracted.
    """
    with stage("contract"):
        key = draw_seed(rng)
        degree, attachment_bin = per_vertex(shards, lambda block: _attachment(block, label, key))
        loose = np.flatnonzero(
            (np.cumsum(np.bincount(attachment_bin, degree)) <= max_edges)[attachment_bin]
        )
        piece = label.astype(np.int64)
        piece[loose] = len(label) + loose
        piece, pieces = compact(piece)
        coarse = contracted(shards, piece, pieces, degree)
        edges = sum(coarse.scan(lambda block: len(block.indices))) // 2
    start, potts, seed = np.empty(pieces, np.int32), potts.contracted_by(piece), draw_seed(rng)
    start[piece] = label
    if edges <= options.region_edges:
        with stage("cluster"):
            (found,) = map_copies(
                coarse,
                1,
                lambda _, m: multilevel(Block.of(m), potts, options.effort, seed, start, k),
            )
        return compact(found)[0][piece]
    found = move(coarse, potts, start, k, TEMPERATURES, rng)
    if found.max() + 1 < STALLED_SHARE * pieces:
        found = _solve_coarser(coarse, options, potts, found, k, max_edges // 4, rng)
    return found[piece]


def _attachment(block: Block, label: Array, key: int) -> tuple[Array, Array]:
    """Return each vertex's degree, and its share of weight inside its cluster as a noisy bin."""
    rows, degree = block.sources() - block.first, np.diff(block.indptr)
    inside = block.weights * (label[block.first + rows] == label[block.indices])
    held, total = (np.bincount(rows, w, len(degree)) for w in (inside, np.abs(block.weights)))
    noise = np.random.default_rng([key, block.first]).random(len(degree)) / 2
    attachment = held / np.where(total > 0, total, 1) + noise  # from -1 to 1.5
    return degree, ((attachment + 1) * ATTACHMENT_BINS / 2.5).astype(np.uint16)


def contracted(shards: Shards, piece: Array, pieces: int, degree: Array) -> Shards:
    """Return the graph of the pieces. Each block sums its own edges before they are shuffled."""
    bound = offsets(np.minimum(np.bincount(piece, degree, pieces), pieces).astype(np.int64))
    spans = even_ranges(bound, 1 + int(bound[-1]) // ENTRIES_PER_BLOCK)

    def cut(block: Block) -> Iterable[tuple[int, Block]]:
        sums = contract(block, piece, pieces).matrix(pieces)
        return enumerate(Block.of(sums, *span) for span in spans)

    def build(key: int, parts: list[Block]) -> Block:
        first, *others = (part.matrix(pieces).sorted_indices() for part in parts)
        return Block.of(sum(others, first))._replace(first=spans[key][0])

    return shards.rebuilt(cut, build, np.array([0, *(stop for _, stop in spans)]))
