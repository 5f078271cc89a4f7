"""The docstrings of the public interface describe every parameter, and their examples hold."""

import ast
import doctest
import inspect
import re
import textwrap

import pytest

import factions
from released.record import public_functions

FUNCTIONS = public_functions()
WITH_EXAMPLES = FUNCTIONS | {"Result": factions.Result, "Network": factions.Network}


def sections(documented):
    """Return the text under each heading of a NumPy-style docstring."""
    _, *parts = re.split(r"^(\w[\w ]+)\n-{3,}\n", inspect.getdoc(documented), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described(function):
    """Return the description of each parameter."""
    entries = re.findall(
        r"^(\w[\w, ]*) : .+\n((?:    .+\n)+)",
        sections(function).get("Parameters", ""),
        re.MULTILINE,
    )
    return {name: text for names, text in entries for name in names.split(", ")}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_parameter_and_the_returned_value_are_described(name):
    function = FUNCTIONS[name]
    signature = inspect.signature(function)
    assert described(function).keys() == signature.parameters.keys() - {"self"}
    assert ("Returns" in sections(function)) == (signature.return_annotation is not None)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_parameter_is_used(name):
    function = inspect.unwrap(FUNCTIONS[name])
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(function))).body
    used = {node.id for node in ast.walk(definition) if isinstance(node, ast.Name)}
    assert used >= inspect.signature(function).parameters.keys()


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_example_holds(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = sections(WITH_EXAMPLES[name])["Examples"]
    names = {name: WITH_EXAMPLES[name]}
    example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    assert example.examples and not doctest.DocTestRunner().run(example).failed
