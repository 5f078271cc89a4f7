"""The public functions, each with what is particular to its question."""

from factions.algorithms.camps.options import CampOptions
from factions.algorithms.cluster.options import ClusterOptions
from factions.algorithms.dac.options import DacOptions
from factions.algorithms.gangs.options import GangOptions
from factions.core.options import Options

# The options of the analyses that find groups. They are here so that the timeline can offer them
# without loading every search.
JOB_OPTIONS: dict[str, type[Options]] = {
    "gangs": GangOptions,
    "dac": DacOptions,
    "camps": CampOptions,
    "cluster": ClusterOptions,
}
