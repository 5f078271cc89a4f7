import inspect
import typing

import pytest

import factions
from commands import COMMANDS, flags_of
from factions import InputError
from networks import war

COUNTERPARTS = {
    "gangs": factions.find_gangs,
    "dac": factions.find_dacs,
    "cluster": factions.find_clusters,
    "camps": factions.find_camps,
    "timeline": factions.find_timeline,
    "rank": factions.rank_vertices,
    "predict": factions.predict_signs,
    "stats": factions.describe,
    "balance": factions.measure_balance,
    "report": factions.Result.to_html,
    "compile": factions.compile_kernels,
}
# These shape only how the terminal is used, or are keywords under another name.
TERMINAL = {"--json", "--config", "ARGUMENT"}
KEYWORDS = {"--undirected": "directed", "--no-header": "header", "--no-transpose": "transpose"}
FUNCTIONS = [name for name in factions.__all__ if name.islower()]


@pytest.mark.parametrize("name", COMMANDS)
def test_python_can_do_all_that_a_command_does(name):
    own = "generate" if name.startswith("generate") else name.replace(" ", "_")
    keywords = set(inspect.signature(COUNTERPARTS.get(name) or getattr(factions, own)).parameters)
    keywords |= {"dac": {"seed"}}.get(name, set())  # which has no effect
    if name == "report":
        keywords |= {"out", *inspect.signature(factions.Result.to_graphml).parameters}
    for flag in set(flags_of(COMMANDS[name])) - TERMINAL:
        assert KEYWORDS.get(flag, flag.lstrip("-").replace("-", "_")) in keywords


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_spells_out_its_keywords_with_their_types(name):
    function = getattr(factions, name)
    hints = typing.get_type_hints(function)
    for parameter in inspect.signature(function).parameters.values():
        assert parameter.kind != parameter.VAR_KEYWORD and hints[parameter.name] is not typing.Any


@pytest.mark.parametrize(
    ("shell", "python"),
    [
        ("Pass --overwrite to replace it.", "Pass overwrite=True to replace it."),
        ("--min-size must be at least 1.", "min_size must be at least 1."),
        ("Pass --format matrix or --format edges.", "Pass format='matrix' or format='edges'."),
        ("--method sponge needs -k, the number.", "method='sponge' needs k, the number."),
        ("--engine must be one of local, spark.", "engine must be one of local, spark."),
        ("Pass --columns A,B[,C]. Or --undirected.", "Pass columns='A,B[,C]'. Or directed=False."),
        ("Pass --comments '#%' (or --no-header).", "Pass comments='#%' (or header=False)."),
        ('a--b/--out.csv: no vertex "x --top 3".', 'a--b/--out.csv: no vertex "x --top 3".'),
        ("Start Spark with --packages x.", "Start Spark with --packages x."),
    ],
)
def test_an_error_has_flags_for_a_shell_and_keywords_for_python(shell, python):
    assert (InputError(shell).for_shell, str(InputError(shell))) == (shell, python)


def test_the_same_refusal_names_the_flag_or_the_keyword(cli, tmp_path):
    factions.find_gangs(war("a", "b"), out=tmp_path)
    assert "Pass --overwrite" in cli("gangs", "sample:wordnet", "--out", tmp_path).stderr
    with pytest.raises(InputError, match="Pass overwrite=True"):
        factions.find_gangs(war("a", "b"), out=tmp_path)
