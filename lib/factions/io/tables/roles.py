"""What the names of columns say about their roles."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from factions.core.errors import InputError
from factions.core.words import first_few
from factions.io.tables.weights import is_number, is_sign

Sample = Sequence[Sequence[str]]


class Roles(NamedTuple):
    """The usual names of a table's two id columns. A `word` counts inside a longer name too."""

    words: tuple[str, str]
    names: tuple[str, str]
    weighted: bool = True

    @property
    def two_vertices(self) -> bool:
        """Whether both columns hold vertices, so that their values can show which they are."""
        return self.words == EDGES.words


EDGES = Roles(
    ("source src from", "target tgt dst dest destination to"),
    (
        "u i node1 nodea vertex1 v1 id1 user1 word1 name1 actor1 head ego sender rater voter "
        "truster trustor origin fromnodeid fromnode fromid sourceid srcid",
        "v j node2 nodeb vertex2 v2 id2 user2 word2 name2 actor2 tail alter receiver recipient "
        "ratee candidate trustee trg tonodeid tonode toid targetid dstid",
    ),
)
PAIRS = EDGES._replace(weighted=False)
RATINGS = Roles(("user", "item movie film product book"), ("userid uid", "itemid movieid iid"))
LABELS = Roles(
    ("vertex node", "label cluster community class group"), ("id name", "truth faction"), False
)

WEIGHT_NAMES = ("weight", "weights", "rating", "value", "score", "strength", "vote", "w", "wt")
SIGN_NAMES = ("sign", "polarity", "sentiment", "valence")
NO_WEIGHTS = "no weights (all +1)"
_BOOKKEEPING = "id suid key index unnamed time timestamp ts date year row"
_RELATIONS = "relation relationship effect interaction type kind mode action regulation tie stance"
_RELATIONS += " direction event tone affect mor cor corr correlation rho"
# What tells the two ends apart in names such as gene_a and gene_b.
_PAIR_MARKERS = (
    "1 2,0 1,a b,x y,i j,u v,l r,left right,first second,one two,start end,from to,out in"
)


def _word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Words that head a column whose rows are variables, as in a table of genes by samples.
VARIABLE_NAMES = _word_set(
    "gene genes entrez symbol probe transcript protein metabolite feature otu asv taxon taxa "
    "taxonomy species genus clade ticker variable indicator series"
)
_ROW_LABELS = VARIABLE_NAMES | _word_set(
    "id name label sample subject patient participant respondent observation obs row index site "
    "station country region date time day month year period voter member legislator user item "
    "bill code wavelength"
)
_GROUPS = _word_set(
    "group cluster class batch label replicate rep block fold total target treatment"
)
_ABOUT_VOTERS = _GROUPS | _word_set(
    "id no nr number row index code party bloc faction caucus state district region country "
    "chamber age sex gender year term session congress name score sum count counts votes vote "
    "comments agree disagree yes yeas yea nay nays ayes noes abstain abstentions absent for "
    "against attendance incumbent result outcome passed adopted unanimous important"
)


_PEOPLE = _word_set(
    "user voter member legislator senator customer buyer reviewer rater respondent participant "
    "person student reader listener judge author"
)
_THINGS = _word_set(
    "item movie film product book song track game app business place post note comment article "
    "paper question statement bill motion rollcall resolution issue topic"
)


class EdgeColumns(NamedTuple):
    source: int
    target: int
    weight: int | None = None
    sign: int | None = None

    def describe(self, names: Sequence[str] | None) -> str:
        used = ((role, at) for role, at in zip(self._fields, self, strict=True) if at is not None)
        named = (f"{role}={names[at] if names else f'column {at + 1}'}" for role, at in used)
        return ", ".join(named) + f", {NO_WEIGHTS}" * (self.weight is None)


def words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def matches(names: Sequence[str], exact: Sequence[str], inside: Sequence[str]) -> list[int]:
    """Return the columns with the first `exact` name that any has, or else with a word `inside`."""
    split = [words(name) for name in names]
    for wanted in exact:
        if found := [at for at, parts in enumerate(split) if "".join(parts) == wanted]:
            return found
    return [at for at, parts in enumerate(split) if set(parts) & set(inside)]


def end_matches(names: Sequence[str], roles: Roles) -> list[list[int]]:
    pairs = zip(roles.words, roles.names, strict=True)
    found = [matches(names, f"{inside} {more}".split(), inside.split()) for inside, more in pairs]
    if roles.two_vertices and all(len(at) == 1 and len(names[at[0]]) == 1 for at in found):
        # Single letters say little, unless they belong together: in i,j,v the last is a value.
        letters = ([matches(names, [letter], []) for letter in pair] for pair in ("ij", "uv"))
        return next(filter(all, letters), found)
    return found


def weight_matches(names: Sequence[str]) -> tuple[list[int], list[int]]:
    """Return the columns that are named as weights, and those named as signs."""
    weights = matches(names, WEIGHT_NAMES, ["weight", "rating"])
    return weights, [at for at in matches(names, SIGN_NAMES, SIGN_NAMES) if at not in weights]


def paired_names(names: Sequence[str]) -> list[tuple[int, int]]:
    """Return the index pairs of names such as country1 and country2, with the source first."""
    plain, found = ["".join(words(name)) for name in names], []
    for one, other in combinations(range(len(names)), 2):
        for first, second in (marks.split() for marks in _PAIR_MARKERS.split(",")):
            for a, b in ((one, other), (other, one)):
                if (
                    first == "1"
                    and plain[a] != plain[b] == plain[a].replace("1", "2")
                    and len(plain[a]) > 2
                ):
                    found.append((a, b))
                as_suffix = plain[a].removesuffix(first), plain[b].removesuffix(second)
                as_prefix = plain[a].removeprefix(first), plain[b].removeprefix(second)
                if any(
                    s == t and 1 < len(s) < min(len(plain[a]), len(plain[b]))
                    for s, t in (as_suffix, as_prefix)
                ):
                    found.append((a, b))
    return list(dict.fromkeys(found))


def names_both_ends(names: Sequence[str], roles: Roles) -> bool:
    sources, targets = end_matches(names, roles)
    return bool(sources and targets and sources != targets)


def names_two_modes(source: str, target: str) -> bool:
    """Tell whether two names are those of people and of things, as user and film are."""
    one, other = ({re.sub("s$|id$", "", word) for word in words(name)} for name in (source, target))
    pairs = (one, other), (other, one)
    return any(a & _PEOPLE and b & _THINGS and not (a & _THINGS or b & _PEOPLE) for a, b in pairs)


def names_an_end(name: str) -> bool:
    return name.casefold() in ("source", "target")


def names_an_end_of(name: str, roles: Roles) -> bool:
    return any(end_matches([name], roles))


def names_a_weight(name: str) -> bool:
    return any(weight_matches([name]))


def names_an_index(name: str) -> bool:
    return words(name)[:1] in ([], ["unnamed"], ["index"])


def names_bookkeeping(name: str) -> bool:
    return not words(name) or not set(_BOOKKEEPING.split()).isdisjoint(words(name))


def names_row_labels(name: str) -> bool:
    """Tell whether this is a usual name for the column that labels the rows of a table."""
    parts = words(name)
    return bool(parts) and (_ROW_LABELS.issuperset(parts) or parts[-1] in ("id", "name"))


def names_a_group_or_count(name: str, measured: bool = False) -> bool:
    """Tell whether a column's name says that it describes the rows, as group-id and n-votes do.

    Among `measured` columns fewer names say so, since an age or a score is a measurement.
    """
    parts = words(name)
    if len(parts) > 1 and parts[0] in ("n", "num", "is") and parts[1].isalpha():
        return not measured or parts[0] == "num"
    return bool(parts) and (_GROUPS if measured else _ABOUT_VOTERS).issuperset(parts)


def names_a_relation(name: str) -> bool:
    return not set(_RELATIONS.split()).isdisjoint(word.removesuffix("s") for word in words(name))


def values(sample: Sample, column: int) -> list[str]:
    return [row[column] for row in sample if column < len(row) and row[column]]


def affects_edges(name: str, found: list[str], roles: Roles) -> bool:
    """Tell whether a partition column has the name of a role, or values that could be signs."""
    signed = any(is_sign(value) or (is_number(value) and value[0] == "-") for value in found)
    bearing = signed or names_a_weight(name) or names_a_relation(name)
    return names_an_end_of(name, roles) or (roles.weighted and bearing)


def unclear(where: str, what: str, names: Sequence[str]) -> InputError:
    return InputError(
        f"{where}: {what}. Its columns are {first_few(names)}.",
        "Name them with `--columns SOURCE,TARGET[,WEIGHT[,SIGN]]`.",
    )


def stated_direction(where: str, names: Sequence[str], sample: Sample) -> bool | None:
    """Return whether Gephi's column Type says Directed, or None if there is no such column."""
    kinds = {kind.casefold() for at in matches(names, ["type"], []) for kind in values(sample, at)}
    if kinds == {"directed", "undirected"}:
        raise InputError(f"{where}: has both kinds of edge. Pass `--directed` or `--undirected`.")
    return kinds == {"directed"} if kinds in ({"directed"}, {"undirected"}) else None
