"""The options of a search for camps. `find_camps` describes each of them."""

from dataclasses import dataclass

import numpy as np

from factions.core.defaults import REGION_EDGES
from factions.core.errors import InputError, check_number, check_whole
from factions.core.native import Array
from factions.core.search_options import CopyOptions

# By default, the smallest camp must have this fraction of an even share, which is 1/k.
DEFAULT_RELATIVE_SHARE = 0.6
# Each camp's friendship must have this fraction of min_enmity / k: a fifth of it for two camps.
RELATIVE_FRIENDSHIP = 0.4
MAX_ENMITY = 1 / (1 + RELATIVE_FRIENDSHIP)
# The search keeps k numbers for each vertex.
MAX_CAMPS = 50


@dataclass(frozen=True)
class CampOptions(CopyOptions):
    k: int = 2
    min_share: float | None = None
    min_enmity: float = 0.25
    effort: float = 1.0
    region_edges: int = REGION_EDGES

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole("k", self.k, 2, MAX_CAMPS)
        check_number("effort", self.effort, 0, 1_000)
        check_whole("region_edges", self.region_edges, 1)
        check_number("min_enmity", self.min_enmity, 0, 1)
        check_number("min_share", self.share, 0, 1)
        if self.share * self.k > 1 + 1e-9:
            raise InputError(
                f"--min-share must be at most 1/{self.k} for {self.k} camps, not {self.share:g}."
            )

    @property
    def share(self) -> float:
        """The least share of all members that a camp must have."""
        return DEFAULT_RELATIVE_SHARE / self.k if self.min_share is None else self.min_share

    @property
    def min_parts(self) -> Array:
        """The least share of each part of the net agreement, in the order of `agreement_parts`."""
        friendship = RELATIVE_FRIENDSHIP * self.min_enmity / self.k
        return np.array([*[friendship] * self.k, self.min_enmity], float)

    @property
    def is_contradictory(self) -> bool:
        """Whether those shares add up to more than the whole, so that no camps can have them."""
        return self.min_enmity > MAX_ENMITY
