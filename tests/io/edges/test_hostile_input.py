import contextlib
import gzip
import io
import json
import random
import subprocess
import sys
import zipfile

import pytest

from factions import InputError
from forms import FORMS, read, write

# Those that libraries parse are compressed or binary, so a changed byte mostly fails a checksum.
OWN = [form for form in FORMS if not form.startswith(("xlsx", "matlab", "suitesparse", "parquet"))]
SPLINTERS = [
    b'"',
    b"\n",
    b"\r",
    b",",
    b" ",
    b"\t",
    b"\0",
    b"\xff",
    b"-",
    b"*",
    b"[",
    b"]",
    b"#",
    b"%",
]
SPLINTERS += [b"9" * 30, b"1e999", b"nan", "²".encode(), "\ufeff".encode(), b"*Matrix\n", b"0"]


def mutate(content, rng):
    for _ in range(rng.randint(1, 3)):
        at, length = rng.randint(0, len(content)), rng.choice([0, 1, 1, 5, 40, 10_000])
        patch = rng.choice(
            [b"", rng.choice(SPLINTERS), rng.randbytes(1), content[at : at + 30] * 2]
        )
        content = content[:at] + patch + content[at + length :]
    return content


@pytest.mark.parametrize("form", OWN)
def test_a_damaged_file_gives_a_graph_or_an_input_error(form, tmp_path):
    content, rng = write(tmp_path / "e", FORMS[form][0]).read_bytes(), random.Random(form)
    for _ in range(40):
        path = write(tmp_path / "e", mutate(content, rng))
        with contextlib.suppress(InputError):
            counts = read(path, skip_bad_rows=rng.random() < 0.3).counts
            assert counts["rows"] >= counts["edges"] >= counts["negative"]


def zipped(name, content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return stream.getvalue()


GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{}</graphml>'
MARKET = "%%MatrixMarket matrix {} real general\n"
LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
HUGE = 10**12
CASES = {
    "long line": (lambda: b"1,2,1\n" * 2000 + b"x" * 5_000_000, "longer than the limit"),
    "endless line": (lambda: gzip.compress(b"x" * 2**24) * 100, "longer than the limit"),
    "gzip bomb": (
        lambda: gzip.compress(b"1,2\n") + gzip.compress(b"\n" * 2**24) * 150,
        "unpacks to",
    ),
    "xlsx bomb": (lambda: zipped("xl/workbook.xml", b" " * 300_000_000), "unpacks to"),
    "zip bomb": (lambda: zipped("edges.csv", b"\n" * 300_000_000), "unpacks to"),
    "npy header": (
        lambda: FORMS["npy"][0].replace(b"(6, 6), }      ", b"(99999, 99999)}"),
        "NumPy",
    ),
    "nested dictionary": (lambda: "a b {1: " + "[" * 4000 + "]" * 4000 + "}", "dictionary"),
    "many vertices, metis": (lambda: f"{HUGE} 1\n2\n1\n", "1 edge"),
    "entities": (
        lambda: f'<!DOCTYPE g [<!ENTITY e0 "ha">{LAUGHS}]>' + GRAPHML.format("&e12;"),
        "entities",
    ),
    "nested xml": (lambda: GRAPHML.format("<a>" * 100_000 + "</a>" * 100_000), "nested deeper"),
    "nested gml": (lambda: "graph [ " + "a [ " * 100_000, "nested deeper"),
    "wide matrix": (lambda: ("0," * 20_000 + "1\n") * 3, "dense matrix"),
    "dense pajek": (lambda: f"*Vertices {HUGE}\n*Matrix\n0 1\n", "dense matrix"),
    "dense market": (lambda: MARKET.format("array") + f"{HUGE} {HUGE}\n1\n", "dense matrix"),
    "many entries": (lambda: MARKET.format("coordinate") + f"9 9 {HUGE}\n1 2 1\n", "promises"),
    "many vertices, pajek": (lambda: f"*Vertices {HUGE}\n*Edges\n1 {HUGE} -1\n", "1 edge"),
    "many vertices, market": (
        lambda: MARKET.format("coordinate") + f"{HUGE} {HUGE} 1\n1 {HUGE} 1\n",
        "1 edge",
    ),
    "a huge id": (lambda: f"1,{10**18},-1\n", "1 edge"),
}
CAPPED = """
import json, resource, sys
import psutil
from factions import InputError
from factions import describe

describe("sample:wordnet", threads=1)
used, spent = psutil.Process().memory_info().vms, int(sum(psutil.Process().cpu_times()[:2]))
resource.setrlimit(resource.RLIMIT_AS, (used + 2**30, -1))
resource.setrlimit(resource.RLIMIT_CPU, (spent + 120, -1))
for path in sys.argv[1:]:
    try:
        print(json.dumps(f"{describe(path, threads=1)['edges']} edge"))
    except InputError as error:
        print(json.dumps(str(error)))
"""


def test_the_limits_hold_under_a_cap_on_memory_and_time(tmp_path):
    paths = [write(tmp_path / str(at), make()) for at, (make, _) in enumerate(CASES.values())]
    done = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for (name, (_, expected)), line in zip(CASES.items(), done.stdout.splitlines(), strict=True):
        assert expected in json.loads(line), name
