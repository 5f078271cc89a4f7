import sys

from deployment import GANGS, Process, members, submit
from factions import find_gangs, read_result
from networks import assert_same_result, war
from servers import conf


def test_a_killed_driver_leaves_the_earlier_result_whole_and_resumes(
    s3, network, reference, tmp_path
):
    """Spark alone has the keys. Its name for the store is s3a, and % is a letter to it.

    The second run follows the first one's advice, and so tests the magic committer.
    """
    earlier = find_gangs(war("ab", "cd"), out=tmp_path / "earlier")
    for file in filter(lambda path: path.is_file(), (tmp_path / "earlier").rglob("*")):
        s3.put(f"100%25 [gangs]/{file.relative_to(tmp_path / 'earlier')}", file.read_bytes())
    s3.put("in%20put/edges.csv", network.read_bytes())
    command = ["gangs", "s3://bucket/in%20put", "--out", "s3a://bucket/100%25 [gangs]"]
    command += ["--work-dir", "s3://bucket/work", "--overwrite", *GANGS]

    run = submit(*command, *conf(s3.settings), **s3.keyless)
    run.wait_for("Wave 1 is finished")
    run.kill()
    assert "Warning: Spark will commit" in run.log and "__magic" not in s3.process.log
    assert_same_result(read_result(s3.download("100%25 [gangs]", tmp_path / "killed")), earlier)

    log = submit(*command, *conf(s3.magic), **s3.keyless).finish()
    assert "Use the S3A magic committer" not in log and "__magic" in s3.process.log
    assert "Resuming" in log
    assert members(s3.download("100%25 [gangs]", tmp_path / "out")).equals(reference)
    assert len(read_result(tmp_path / "out").members) == len(reference)
    assert not list(s3.download("work", tmp_path / "work").iterdir())


def test_the_local_engine_means_the_same_objects_and_moves_large_ones_in_parts(s3, tmp_path):
    s3.put("a%20b/edges.csv", war("ab", "cd").to_csv(index=False).encode())
    script = (
        "import factions, factions.io.storage.stores as stores; stores.LARGEST_MOVE = 0;"
        "factions.find_gangs('s3a://bucket/a%20b', out='s3://bucket/c%20d')"
    )
    Process(sys.executable, "-c", script, **s3.keyed).finish()
    assert_same_result(
        read_result(s3.download("c%20d", tmp_path / "o")), find_gangs(war("ab", "cd"))
    )
