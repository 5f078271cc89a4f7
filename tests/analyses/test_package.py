import os
import subprocess
import sys
import warnings
import zipfile

import pytest

from networks import ROOT

WITHOUT_SPARK = """
import sys
sys.modules["pyspark"] = sys.modules["py4j"] = None
from factions.cli import main
main(sys.argv[1:])
"""


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


def test_the_local_engine_needs_neither_spark_nor_java_and_compiles_once(tmp_path):
    command = [
        "-c",
        WITHOUT_SPARK,
        "gangs",
        "sample:wordnet",
        "--out",
        tmp_path / "o",
        "--overwrite",
    ]
    assert python(*command, PATH="", JAVA_HOME="").returncode == 0
    again = python(*command, NUMBA_DEBUG_CACHE="1")
    assert "data loaded" in again.stdout and "data saved" not in again.stdout
    refused = python(*command, "--engine", "spark")
    assert refused.returncode == 2 and "spark extra" in refused.stderr


def test_the_wheel_holds_the_sample_and_runs_without_a_cache_folder(tmp_path):
    assert python("-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT).returncode == 0
    (wheel,) = tmp_path.glob("*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert {
        f"factions/datasets/samples/{n}" for n in ("wordnet.csv.gz", "WORDNET-LICENSE.txt")
    } <= set(names)
    assert not [name for name in names if "__pycache__" in name]
    probe = "import factions.core.native as n; print(n.__file__, 0 < n.uniform(1, 2) < 1)"
    done = python("-c", probe, PYTHONPATH=str(wheel), XDG_CACHE_HOME=os.devnull, HOME=os.devnull)
    assert done.stdout.startswith(str(wheel)) and done.stdout.endswith("True\n"), done.stderr


@pytest.mark.parametrize("category", [DeprecationWarning, FutureWarning])
def test_a_deprecated_call_in_our_code_fails_the_tests(category):
    with pytest.raises(category):
        warnings.warn_explicit("It will go.", category, "ids.py", 1, module="factions.core.ids")
