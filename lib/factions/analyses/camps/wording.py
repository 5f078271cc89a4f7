"""How a result of camps is worded."""

from collections.abc import Mapping
from typing import ClassVar

import pandas as pd

from factions.report.listings import Summary, chance_lines, with_members
from factions.report.views import ResultTables
from factions.report.wording import Wording


class CampWording(Wording):
    noun = key = "camp"
    title, has_sides = "Camps", False
    needs: ClassVar[Mapping[str, str]] = {"metrics": "camps members polarity agreement"}

    def summary(self, result: ResultTables, members: pd.DataFrame, best: pd.DataFrame) -> Summary:
        metrics = result.run["metrics"]
        line = (
            "{camps} camps with {members:,} members. Polarity {polarity:,.5g}; "
            "{agreement:.1%} of the weight among them fits."
        )
        if "enmity_share" in metrics:
            line += " Enmity between the camps gives {enmity_share:.1%} of their net agreement."
        return with_members([line.format(**metrics), *chance_lines(result.run)], members, best)
