"""Run the `factions` command, then print how many starts it solved: counted.py gangs ..."""

from typing import Any

from factions.algorithms.gangs.groups import Gangs
from factions.algorithms.gangs.solver.solve import Solver
from factions.cli import main

if __name__ == "__main__":
    batches: list[int] = []
    solve_on = Solver.solve_on

    def counting(*arguments: Any) -> Gangs:
        solved = solve_on(*arguments)
        batches.append(solved.n_gangs)
        return solved

    Solver.solve_on = counting  # type: ignore[method-assign, assignment]
    main()
    print(sum(batches))
