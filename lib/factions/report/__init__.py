"""Present a result: summaries, plots, the HTML report and exports, all from plain tables."""
