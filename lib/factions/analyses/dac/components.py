"""Choose what finds the strongly connected components of trust for `dac`."""

import scipy.sparse as sp

from factions.algorithms.dac.chains import contract_chains
from factions.algorithms.dac.pruning import Components, scipy_components
from factions.core.errors import InputError
from factions.core.native import Array
from factions.core.progress import log
from factions.pipeline.engines import Engine


def choose_components(engine: Engine, wanted: str) -> tuple[str, Components]:
    """Return the name and the function of the method that --scc asks for, or that can run."""
    if wanted == "graphframes" and engine.name == "local":
        raise InputError("`--scc graphframes` runs on Spark. Add `--engine spark`.")
    if wanted == "scipy" or engine.name == "local":
        return "scipy", scipy_components
    from factions.runtime.spark import components

    workspace = engine.workspace  # type: ignore[attr-defined]
    if (reason := components.obstacle(workspace)) is not None:
        if wanted == "graphframes":
            raise InputError(f"GraphFrames cannot run: {reason}.")
        log.info("Strong components of trust: by scipy. GraphFrames cannot run: %s.", reason)
        return "scipy", scipy_components

    def by_graphframes(trust: sp.csr_array) -> Array:
        number, short = contract_chains(trust)
        # Even an empty graph costs GraphFrames dozens of jobs.
        return components.strong_components(workspace, short)[number] if short.nnz else number

    log.info("Strong components of trust: by GraphFrames.")
    return "graphframes", by_graphframes
