"""The multilevel search on a graph that no one machine holds.

Each block moves its own vertices against the clusters of the last pass. Then the blocks contract
every cluster to one vertex, but for its most contested members, and so on until the graph fits one
region, where the whole search runs. This code runs on the driver, and sees per-vertex data alone.
"""

from collections.abc import Iterable

import numpy as np

from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.cluster.partition import compact
from factions.algorithms.cluster.search.levels import contract
from factions.algorithms.cluster.search.moves import move_vertices, shuffled_rows
from factions.algorithms.cluster.search.multilevel import COLDEST, STALLED, WARMEST, multilevel
from factions.algorithms.cluster.search.potts import Potts, weight_inside
from factions.core.matrix import Block
from factions.core.native import Array, draw_seed, even_ranges, offsets
from factions.core.progress import report_progress, stage
from factions.graph.shards import Shards, map_copies, per_vertex

# The share of vertices that may move in a pass. Neighbours that both move can swap for ever.
ACTIVE = 0.7
# Passes and rounds go on while they raise the objective by this share: passes within PATIENCE of
# them, since warm ones can lose a little. Noisy signs take dozens, and most networks a handful.
HEADWAY, PATIENCE, MOST_PASSES, MOST_ROUNDS = 1e-3, 3, 60, 10
# They also end once under this share of the vertices moves.
SETTLED = 1e-3
WARM = np.array([WARMEST, COLDEST])
ENTRIES_PER_BLOCK = 2_500_000
# Executors grade the vertices this finely, so that the driver need not sort them.
GRADES = 60_000


def value(shards: Shards, potts: Potts, label: Array) -> float:
    return sum(shards.scan(lambda block: _worth(block, potts, label)))


def _worth(block: Block, potts: Potts, label: Array) -> float:
    """A block's term of the objective. The first block pays the tolls."""
    inside = weight_inside(block, label)
    return inside if block.first else potts.value(inside, label)


def search(
    shards: Shards, options: ClusterOptions, potts: Potts, start: Array | None, k: int
) -> Array:
    rng, rounds = np.random.default_rng(options.seed), 1 + round(options.effort)
    label, worth = np.arange(shards.vertices, dtype=np.int32) if start is None else start, -np.inf
    for number in range(MOST_ROUNDS * rounds if options.effort else 1):
        report_progress("rounds", number / max(rounds, number + 1))
        label = move(shards, potts, label, k, WARM, rng)
        label = _one_level_up(shards, options, potts, label, k, options.region_edges, rng)
        before, worth = worth, value(shards, potts, label)
        if number + 1 >= rounds and worth - before <= HEADWAY * abs(worth):
            break
    return move(shards, potts, label, k, WARM[:0], rng)


def move(
    shards: Shards, potts: Potts, label: Array, k: int, heats: Array, rng: np.random.Generator
) -> Array:
    """The best clusters that any pass began or ended with."""
    best, records = label, [-np.inf] * PATIENCE
    with stage("move"):
        for _ in range(MOST_PASSES):
            worth, moved = _pass(shards, potts, label, k, heats, draw_seed(rng))
            worth = worth if k == 0 or label.max() < k else -np.inf
            best = label if worth > records[-1] else best
            records.append(max(worth, records[-1]))
            stalled = records[-1] - HEADWAY * abs(records[-1]) < records[-1 - PATIENCE]
            settled, label = np.mean(moved != label) < SETTLED, compact(moved)[0]
            if settled or stalled:
                break
        return label if value(shards, potts, label) > records[-1] else best


def _pass(
    shards: Shards, potts: Potts, label: Array, k: int, heats: Array, seed: int
) -> tuple[float, Array]:
    """The worth of the clusters as they are, and the clusters after one pass."""

    def visit(block: Block) -> tuple[Array, Array]:
        rng, mine = np.random.default_rng([seed, block.first]), label.copy()
        rows = shuffled_rows(len(block.indptr) - 1, rng)
        rows = rows[(rng.random(len(rows)) < ACTIVE) | (label[block.first + rows] >= k) & (k > 0)]
        move_vertices(block, potts, mine, rows, heats, k, draw_seed(rng))
        # Other blocks open new clusters under the same numbers, so name each after a member.
        _, first, which = np.unique(mine[block.vertices], return_index=True, return_inverse=True)
        new = np.bincount(label, minlength=len(label))[mine[block.vertices]] == 0
        moved = np.where(new, len(label) + block.first + first[which], mine[block.vertices])
        return np.array([_worth(block, potts, label)]), moved

    worth, moved = per_vertex(shards, visit)
    while k and len(emptied := np.setdiff1d(np.arange(k), moved)):  # by several blocks at once
        moved[np.unique(label, return_index=True)[1][emptied]] = emptied
    return float(worth.sum()), moved


def _one_level_up(
    shards: Shards,
    options: ClusterOptions,
    potts: Potts,
    label: Array,
    k: int,
    room: int,
    rng: np.random.Generator,
) -> Array:
    """Vertices with `room` edges between them stay apart; the others go with their clusters."""
    with stage("contract"):
        key = draw_seed(rng)
        degree, grade = per_vertex(shards, lambda block: _contentment(block, label, key))
        loose = np.flatnonzero((np.cumsum(np.bincount(grade, degree)) <= room)[grade])
        piece = label.astype(np.int64)
        piece[loose] = len(label) + loose
        piece, pieces = compact(piece)
        coarse = contracted(shards, piece, pieces, degree)
        edges = sum(coarse.scan(lambda block: len(block.indices))) // 2
    start, potts, seed = np.empty(pieces, np.int32), potts.merged(piece), draw_seed(rng)
    start[piece] = label
    if edges <= options.region_edges:
        with stage("cluster"):
            (found,) = map_copies(
                coarse,
                1,
                lambda _, m: multilevel(Block.of(m), potts, options.effort, seed, start, k),
            )
        return compact(found)[0][piece]
    found = move(coarse, potts, start, k, WARM, rng)
    if found.max() + 1 < STALLED * pieces:
        found = _one_level_up(coarse, options, potts, found, k, room // 4, rng)
    return found[piece]


def _contentment(block: Block, label: Array, key: int) -> tuple[Array, Array]:
    """Each vertex's degree, and a noisy grade of how much of its weight holds it in its cluster."""
    rows, degree = block.sources() - block.first, np.diff(block.indptr)
    inside = block.weights * (label[block.first + rows] == label[block.indices])
    held, total = (np.bincount(rows, w, len(degree)) for w in (inside, np.abs(block.weights)))
    noise = np.random.default_rng([key, block.first]).random(len(degree)) / 2
    content = held / np.where(total > 0, total, 1) + noise  # from -1 to 1.5
    return degree, ((content + 1) * GRADES / 2.5).astype(np.uint16)


def contracted(shards: Shards, piece: Array, pieces: int, degree: Array) -> Shards:
    """The graph of the pieces. Each block sums its own edges before they are shuffled."""
    bound = offsets(np.minimum(np.bincount(piece, degree, pieces), pieces).astype(np.int64))
    spans = even_ranges(bound, 1 + int(bound[-1]) // ENTRIES_PER_BLOCK)

    def cut(block: Block) -> Iterable[tuple[int, Block]]:
        sums = contract(block, piece, pieces).matrix(pieces)
        return enumerate(Block.of(sums, *span) for span in spans)

    def build(key: int, parts: list[Block]) -> Block:
        first, *others = (part.matrix(pieces).sorted_indices() for part in parts)
        return Block.of(sum(others, first))._replace(first=spans[key][0])

    return shards.rebuilt(cut, build, np.array([0, *(stop for _, stop in spans)]))
