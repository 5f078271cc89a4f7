"""The options that repeat a job on altered copies of the graph. `find_gangs` describes them."""

from dataclasses import dataclass
from typing import Literal, get_args

from factions.core.errors import InputError, check_choice, check_whole

NullName = Literal["signs", "degrees"]
NULLS = get_args(NullName)
MAX_COPIES = 100_000
# The fewest shuffled copies with which a p-value can reach 0.05.
USUAL_SHUFFLES = 19


@dataclass(frozen=True, kw_only=True)
class CopyOptions:
    """The base of the options of gangs, camps and cluster. Only `seed` affects what they find."""

    shuffles: int = 0
    null: NullName = "signs"
    resamples: int = 0
    seed: int = 0

    def __post_init__(self) -> None:
        check_whole("shuffles", self.shuffles, 0, MAX_COPIES)
        check_choice("null", self.null, NULLS)
        check_whole("resamples", self.resamples, 0, MAX_COPIES)
        check_whole("seed", self.seed, 0)
        if self.null != CopyOptions.null and not self.shuffles:
            raise InputError(
                f"--null {self.null} says how copies are shuffled, so it needs --shuffles too. "
                f"{USUAL_SHUFFLES} copies can reach a p-value of 0.05."
            )
