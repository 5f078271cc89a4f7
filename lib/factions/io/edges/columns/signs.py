"""Find the columns of the weight and the sign, and unused ones that may hold signs."""

from factions.core.errors import InputError
from factions.io.edges.columns.evidence import Column
from factions.io.tables import roles as named
from factions.io.tables.weights import SignMap, approximate_value, is_sign, is_weight

WeightAndSign = tuple[Column | None, Column | None]
# More kinds of relation than this are told from labels and comments only by the column's name.
FEW_KINDS = 3


class Ambiguous(Exception):
    """Several columns could hold the weight or the sign. The message names them."""


def _only(candidates: list[Column], role: str) -> Column | None:
    if len(candidates) > 1:
        raise Ambiguous(f"{' or '.join(c.label for c in candidates[:4])} could hold the {role}")
    return next(iter(candidates), None)


def _agree(one: Column, other: Column) -> bool:
    rows = (
        (a, b) for a, b in zip(one.cells, other.cells, strict=True) if is_weight(a) and is_weight(b)
    )
    return all(approximate_value(a) * approximate_value(b) >= 0 for a, b in rows)


def by_names(rest: list[Column], signs: SignMap | None) -> WeightAndSign:
    """Return the columns of the weight and the sign, in a table with a header."""
    weights, signed = (
        [rest[at] for at in found] for found in named.weight_matches([c.name or "" for c in rest])
    )
    weight, sign = _only(weights, "weight"), _only(signed, "sign")
    if signs is not None and (mapped := _mapped(rest, signs, sign or weight)):
        return (None if weight is mapped else weight), mapped
    if sign is not None:
        if weight is not None and signs is None and set(sign.numbers) == {0, 1}:
            raise Ambiguous(f"{sign.label} holds 0 and 1. If those are signs, pass `--signs '0=-'`")
        return weight, sign
    others = [
        c
        for c in rest
        if c is not weight and c.holds_weights and (c.holds_sign_words or not c.bookkeeping)
    ]
    holding = [column for column in others if column.holds_signs]
    if weight is not None and weight.negative:
        # A column that calls a negative weight positive speaks of something else.
        adding = [c for c in holding if _agree_where_negative(weight, c) and not _agree(weight, c)]
        return weight, _only(adding, "sign")
    if len(holding) > 1 and all(_agree(holding[0], column) for column in holding):
        holding = holding[:1]
    if sign := _only(holding, "sign"):
        rivals = [c for c in others if c.negative and c is not sign and not _agree(sign, c)]
        return weight, _only([sign, *rivals * (weight is None)], "sign")
    if weight is None:
        weight = _only([column for column in others if column.negative] or others, "weight")
    return weight, None


def _agree_where_negative(weight: Column, sign: Column) -> bool:
    rows = zip(weight.cells, sign.cells, strict=True)
    return not any(
        is_weight(w) and is_weight(s) and approximate_value(w) < 0 < approximate_value(s)
        for w, s in rows
    )


def by_position(rest: list[Column], signs: SignMap | None) -> WeightAndSign:
    """Return the columns of the weight and the sign, in a table without a header."""
    if not rest or not rest[0].found:
        return None, None
    first, second = rest[0], next((column for column in rest[1:2] if column.found), None)
    if signs is not None and (mapped := _mapped(rest, signs, first)):
        other = first if mapped is not first else second
        return (other if other and other.fractional and not other.dates else None), mapped
    if second and first.numbers and not first.negative:
        if all(map(is_sign, second.found)) or second.holds_sign_words:
            return (None if first.bookkeeping else first), second
        if second.holds_signs:
            raise Ambiguous(f"{second.label} could be the sign, and there is no header")
    # A number after a sign is its strength, unless it is as large as a time or a reference.
    if second and first.holds_sign_words and second.numbers and max(second.numbers) < 10**4:
        return (None if second.dates else second), first
    return first, None


def _mapped(rest: list[Column], signs: SignMap, likeliest: Column | None) -> Column | None:
    """Return the column that holds the values which --signs lists, if any does."""
    hits = {column: signs.listed(column.found) for column in rest}
    if not any(hits.values()):
        return None
    best = [column for column in rest if hits[column] == max(hits.values())]
    fewest = min(len(set(column.known)) for column in best)  # codes are few, and weights many
    best = [column for column in best if len(set(column.known)) == fewest]
    return (
        likeliest
        if likeliest and likeliest.name is None and likeliest in best
        else _only(best, "values of --signs")
    )


def check_values(where: str, column: Column, signs: SignMap | None) -> None:
    """Refuse a column of signs if most of its values have no known meaning."""
    known = [value for value in column.known if not (signs and signs.listed([value]))]
    if signs is not None and signs.others is not None:
        return
    if 2 * sum(not is_weight(value) for value in known) > len(column.known) >= 2:
        raise InputError(
            f"{where}: {column.label} holds {column.shown()}, which are no weights or known signs. "
            f"Say what they mean with {_example(column)}, or choose with `--columns`."
        )


def _example(column: Column) -> str:
    odd = (value for value in dict.fromkeys(column.known) if not is_sign(value))
    plain = [value[:30] for value in odd if value.isprintable() and not set(value) & set(",'\"")]
    meanings = ",".join(f"{value}=?" for value in plain[:3] or "*")
    return f"`--signs '{meanings}'` (each ? is +, - or drop)"


def unused_sign_error(
    unused: list[Column], ends: list[Column], weight: Column | None, whole: bool
) -> str | None:
    """Return the error to raise if no edge is negative, when an unused column may hold signs.

    Where that is only possible, it is a warning instead.
    `whole` says that the sample has all rows.
    """
    start = ",".join(column.key for column in ends)
    plain = "To read every edge as positive, name only the columns to use."
    for column in unused:
        if column.negative and (column.numbers or column.holds_sign_words):
            return (
                f"{column.label} holds negative values, and was not used. "
                f"Pass `--columns '{start},{column.key}'` to use it. {plain}"
            )
    flags = [
        c
        for c in filter(None, [weight, *unused])
        if c.boolean or (c.numbers and set(c.numbers) <= {0, 1})
    ]
    informative = [c for c in flags if c.name and any(map(is_sign, named.words(c.name)))]
    suspects = informative or (flags if _exclusive(flags) else [])
    suspects = suspects or [column for column in unused if _lists_kinds(column, whole)]
    if not whole:  # the rows may be sorted by sign
        constant = [c for c in unused if set(c.numbers) == {1} and not c.bookkeeping]
        if constant and not suspects:
            return (
                f"Warning: no edge is negative, and {constant[0].label}, which is 1 in the first "
                f"rows, was not used. If it holds the signs, pass --columns "
                f"'{start},{constant[0].key}'"
            )
    if not suspects:
        return None
    found = " and ".join(f"{column.label} ({column.shown()})" for column in suspects[:3])
    return (
        f"{found} may hold the signs. Pass `--columns '{start},{suspects[-1].key}'` "
        f"and {_example(suspects[-1])}. {plain}"
    )


def _exclusive(flags: list[Column]) -> bool:
    """Tell whether two flags are seldom equal, as those for activation and inhibition are."""
    return any(
        len(set(one.known)) > 1
        and 2 * sum(a != b for a, b in zip(one.cells, other.cells, strict=True))
        > 1.6 * len(one.cells)
        for at, one in enumerate(flags)
        for other in flags[:at]
    )


def _lists_kinds(column: Column, whole: bool) -> bool:
    kinds = {value.casefold() for value in column.known} - {"directed", "undirected", "mixed"}
    relation = column.name is not None and named.names_a_relation(column.name)
    if not kinds or (column.fractional and whole) or (column.numbers and not relation):
        return False
    if relation:
        return len(kinds) > 1 or not whole
    if column.name is not None and named.names_bookkeeping(column.name):
        return False
    return 1 < len(kinds) <= FEW_KINDS and len(column.known) >= 2 * len(kinds)
