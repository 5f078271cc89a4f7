"""Find the two columns that hold the vertices."""

from itertools import combinations

from factions.io.edges.columns.evidence import Column, distinct_pair_share, vertex_overlap
from factions.io.tables import roles as named
from factions.io.tables.roles import Roles

Pair = tuple[Column, Column]
# A pair with less vertex overlap than this shows nothing.
MIN_OVERLAP = 0.05
# A pair needs this many times the vertex overlap of its rival.
MIN_ADVANTAGE = 2.0
# The vertices' own attributes, such as their types, make at most this share of their pairs.
COARSE = 0.75
FEW_ROWS, MAX_COLUMNS = 20, 60


class Undecided(Exception):
    """No pair of columns is clearly the best. `candidates` has the likeliest."""

    def __init__(self, *candidates: Pair) -> None:
        self.candidates = candidates


def find_ends(columns: list[Column], roles: Roles) -> Pair:
    """Return the columns of the source and the target, or raise Undecided."""
    if columns[0].name is None:
        return _by_values(columns[:MAX_COLUMNS]) if roles.two_vertices else (columns[0], columns[1])
    names = [column.name or "" for column in columns]
    weights = named.weight_matches(names) if roles.weighted or roles.two_vertices else ()
    taken = [at for found in weights for at in found]
    ends = [[at for at in found if at not in taken] for found in named.end_matches(names, roles)]
    free = [c for c in columns if c.at not in taken and not named.names_an_index(c.name or "")]
    if all(ends):
        if any(len(found) > 1 for found in ends) or ends[0] == ends[1]:
            raise Undecided(
                *((columns[a], columns[b]) for a, b in zip(*ends, strict=False) if a != b)
            )
        pair = columns[ends[0][0]], columns[ends[1][0]]
        return _check_against_rivals(pair, free) if roles.two_vertices else pair
    if len(free) < 2:  # pandas' melt leaves one end in a column called "index"
        free = [c for c in columns if c.at not in taken and not c.counts_rows]
    if len(free) < 2:
        raise Undecided
    if not roles.two_vertices:
        if len(free) > 2 and roles.weighted and _is_edge_id(free[0]):
            raise Undecided
        return free[0], free[1]
    return _by_paired_names(free[:MAX_COLUMNS]) or _by_values(free[:MAX_COLUMNS])


def _is_edge_id(column: Column) -> bool:
    return "".join(named.words(column.name or "")) in ("id", "edgeid")


def _could_be_ids(column: Column) -> bool:
    weights = (
        column.holds_sign_words or column.fractional or (bool(column.numbers) and column.negative)
    )
    return bool(column.found) and not (weights or column.boolean)


def _paired_columns(columns: list[Column]) -> list[Pair]:
    able = list(filter(_could_be_ids, columns))
    pairs = [(able[a], able[b]) for a, b in named.paired_names([c.name or "" for c in able])]
    # start_year and end_year are paired names too.
    pairs = [pair for pair in pairs if not (_are_dates(pair) and len(able) > 3)]
    finest = max((distinct_pair_share(*pair) for pair in pairs), default=0)
    return [pair for pair in pairs if distinct_pair_share(*pair) > COARSE * finest]


def _are_dates(pair: Pair) -> bool:
    return all(column.dates for column in pair)


def _check_against_rivals(pair: Pair, columns: list[Column]) -> Pair:
    """Return the pair that has the usual names, unless another fits the values far better.

    A "source" may be the database that a row came from, and "from" and "to" may be years.
    """
    if vertex_overlap(*pair) and not _are_dates(pair):
        return pair
    own, others = distinct_pair_share(*pair), _rivals(columns[:MAX_COLUMNS], pair)
    rivals = [
        paired
        for paired in _paired_columns(columns[:MAX_COLUMNS])
        if distinct_pair_share(*paired) > MIN_ADVANTAGE * own
    ]
    for other, found in others.items():
        informative = found > 0 and not any(column.bookkeeping for column in other)
        if informative and (
            _are_dates(pair)
            or distinct_pair_share(*other) > own * (1 if other[0].numbers else 0.99)
        ):
            rivals.append(other)
    if rivals:
        raise Undecided(*dict.fromkeys(rivals), pair)
    return pair


def _by_paired_names(columns: list[Column]) -> Pair | None:
    """Return the pair with names such as gene_a and gene_b, or None if names do not decide."""
    pairs, usual = _paired_columns(columns), (columns[0], columns[1])
    if not pairs or len({c.at for pair in pairs for c in pair}) < 2 * len(pairs):
        return None  # V1, V2, V3: they are only numbered
    first = [pair for pair in pairs if {*pair} == {*usual}]
    apart = not any(column in usual for pair in pairs for column in pair)
    if apart and all(map(_could_be_ids, usual)) and not _is_suspect(usual):
        return None  # they may only describe the first two
    if len(pairs) == 1:
        rival = max(_rivals(columns, pairs[0]).values(), default=0)
        return (
            pairs[0]
            if first or rival < max(MIN_OVERLAP, MIN_ADVANTAGE * vertex_overlap(*pairs[0]))
            else None
        )
    # Codes and names make the same network, so the usual position may decide between them.
    if first and all(
        _alike(first[0], pair) or distinct_pair_share(*pair) < distinct_pair_share(*usual)
        for pair in pairs
    ):
        return first[0]
    raise Undecided(*pairs)


def _alike(pair: Pair, other: Pair) -> bool:
    one, two = ([*first.ids, *second.ids] for first, second in (pair, other))
    return len(set(one)) == len(set(two)) == len(set(zip(one, two, strict=True)))


def _rivals(columns: list[Column], pair: Pair) -> dict[Pair, float]:
    pairs = combinations(filter(_could_be_ids, columns), 2)
    return {other: vertex_overlap(*other) for other in pairs if {*other} != {*pair}}


def _by_values(columns: list[Column]) -> Pair:
    """Return the pair whose values look most like the two ends of edges."""
    usual, able = (columns[0], columns[1]), list(filter(_could_be_ids, columns))
    fit = all(map(_could_be_ids, usual))
    if len(able) < 2 or len(columns) == 2:
        if usual[1].fractional and not vertex_overlap(*usual) and len(columns) > 2:
            raise Undecided  # a table of measurements
        return usual
    if len(able) == 2:
        pair = able[0], able[1]
        alike = bool(able[0].numbers) == bool(able[1].numbers)
        if (
            fit
            or vertex_overlap(*pair) > MIN_ADVANTAGE * vertex_overlap(*usual)
            or (alike and _unfit(usual, able))
        ):
            return pair
        if vertex_overlap(*usual) > MIN_ADVANTAGE * vertex_overlap(*pair):
            return usual  # ids may be negative, or be words such as "trust"
        raise Undecided(pair, usual)
    return _among_many(columns, usual, able, fit)


def _among_many(columns: list[Column], usual: Pair, able: list[Column], fit: bool) -> Pair:
    """Choose among three or more columns of ids, favouring the first two, which are `usual`."""
    rivals, own = _rivals(columns, usual), vertex_overlap(*usual) * fit
    if own and not any(column.numbers or _names_rows(column) for column in usual):
        # Names do not overlap by chance, as numbers do.
        rivals = {pair: found * (not pair[0].numbers) for pair, found in rivals.items()}
    ranked = sorted(rivals, key=lambda pair: -rivals[pair])
    best, second, *_ = [*(rivals[pair] for pair in ranked), 0.0]
    suspect, contenders = not fit or _is_suspect(usual), rivals | {usual: own}
    # Chance makes loops and repeats, so a rival that has no fewer of them is no better.
    outdone = best > MIN_ADVANTAGE * own and (
        not fit or distinct_pair_share(*ranked[0]) > distinct_pair_share(*usual)
    )
    textual = best > MIN_ADVANTAGE * own and not any(column.numbers for column in ranked[0])
    # Without a header the first two are favoured, and more so if a weight comes next.
    relation = (
        best > MIN_ADVANTAGE * own
        and ranked[0] == (columns[0], columns[2])
        and _lists_kinds(usual, outdone)
    )
    if usual[0].name is None and relation and len(columns) == 3:
        return ranked[0]
    numbered = usual[0].counts_rows and usual[0].numbers[0] in (0, 1) and len(usual[0].cells) >= 8
    if numbered and best > MIN_ADVANTAGE * own and usual[0] not in ranked[0] and len(columns) == 3:
        raise Undecided(ranked[0], usual)
    if usual[0].name is None and fit and not textual:
        if len(columns) == 3 or (not outdone and (columns[2].negative or not suspect)):
            return usual
    elif (
        fit
        and (usual[1].at, columns[2].at) == (1, 3)
        and not (outdone or textual or usual[0].bookkeeping)
    ):
        return usual  # the column between has the name of a weight
    elif own and not suspect and not outdone and _is_cleanest(usual, contenders):
        return usual
    leading = best >= max(MIN_OVERLAP, MIN_ADVANTAGE * own, MIN_ADVANTAGE * second) and (
        outdone or textual or suspect
    )
    if (
        leading
        and _is_cleanest(ranked[0], contenders)
        and (textual or outdone or usual[0].bookkeeping)
    ):
        return ranked[0]
    # No two share a vertex: the network is bipartite, or these are the rows of its first hub.
    alone = all(c.bookkeeping or bool(c.numbers) != bool(usual[1].numbers) for c in able[2:])
    sorted_hub = (
        10 * len(set(usual[0].cells)) < len(usual[0].cells) and distinct_pair_share(*usual) > 0.9
    )
    if not suspect and best < MIN_OVERLAP and (alone or sorted_hub):
        return usual
    raise Undecided(*[usual][:fit], *ranked[:2])


def _lists_kinds(pair: Pair, outdone: bool) -> bool:
    """Tell whether the second column holds a few kinds of relation rather than vertices."""
    kinds, among_numbers = len(set(pair[1].cells)), pair[0].numbers and not pair[1].numbers
    return bool(2 * kinds < len(pair[1].cells) and (among_numbers or (outdone and kinds <= 2)))


def _is_cleanest(pair: Pair, contenders: dict[Pair, float]) -> bool:
    """Tell whether a pair makes fewer loops and repeated rows than its contenders.

    Numbers that overlap the ids by chance make both, and edges seldom do. A small sample, or a
    column that differs in every row, makes none either, so there the pair must be strictly best.
    """
    few = len(pair[0].cells) < FEW_ROWS
    weak = few or any(map(_names_rows, pair))
    near = [other for other, found in contenders.items() if found > contenders[pair] / 5]
    rivals = [other for other in contenders if other != pair and weak]
    possible = [
        o for o in rivals if contenders[o] or (few and all(c.numbers and not c.dates for c in o))
    ]
    tied = (other for other in possible if not any(column.counts_rows for column in other))
    own = distinct_pair_share(*pair)
    return all(distinct_pair_share(*o) <= own for o in near) and all(
        distinct_pair_share(*o) < own for o in tied
    )


def _names_rows(column: Column) -> bool:
    return len(set(column.cells)) == len(column.cells)


def _unfit(usual: Pair, able: list[Column]) -> bool:
    """Tell whether one of the first two columns holds signs or fractions, and so no ids."""
    return any(column.holds_signs or column.fractional for column in usual if column not in able)


def _is_suspect(pair: Pair) -> bool:
    one, other = pair
    numbering = one.counts_rows != other.counts_rows or one.dates != other.dates
    unlike = bool(one.numbers) != bool(other.numbers) and not vertex_overlap(one, other)
    return (
        _is_edge_id(one) or unlike or (numbering and vertex_overlap(one, other) < 2 * MIN_OVERLAP)
    )
