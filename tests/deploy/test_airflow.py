import os
import sys
from pathlib import Path

from deployment import ClusterDefaults, Process, members
from networks import ROOT, camps, sets

AIRFLOW = ROOT / ".venv-airflow/bin"
RUN_DAG = """
from datetime import datetime, timezone
from airflow_dag import dag

for task in dag.tasks:
    task.retries = 0
print("STATE", dag.test(logical_date=datetime(2026, 3, 4, tzinfo=timezone.utc)).state)
"""


def test_the_dag_builds_mines_and_checks_even_over_an_earlier_attempt(cli, tmp_path):
    (tmp_path / "friends.csv").write_text("src,dst\nann,bob\ncat,dan\n")
    stars = {"ann": 5, "bob": 5, "cat": 1, "dan": 1}
    rows = [f"{user},{film},{rating}\n" for user, rating in stars.items() for film in range(5)]
    (tmp_path / "ratings.csv").write_text("user,item,rating\n" + "".join(rows))
    day = tmp_path / "out/2026-03-04"
    cli("generate", "planted", "--out", day / "network.parquet")
    assert cli("gangs", day / "network.parquet", "--out", day / "gangs").returncode == 0
    (tmp_path / "dags").mkdir()
    (tmp_path / "dags/airflow_dag.py").symlink_to(ROOT / "jobs/airflow_dag.py")

    defaults = ClusterDefaults(tmp_path / "conf")
    environment = defaults.environment | {
        "AIRFLOW_HOME": tmp_path,
        "AIRFLOW__CORE__LOAD_EXAMPLES": "false",
        "AIRFLOW_CONN_FACTIONS_SPARK": '{"conn_type": "spark", "host": "local[2]"}',
        "AIRFLOW_VAR_FACTIONS_FRIENDS": tmp_path / "friends.csv",
        "AIRFLOW_VAR_FACTIONS_RATINGS": tmp_path / "ratings.csv",
        "AIRFLOW_VAR_FACTIONS_OUT": tmp_path / "out",
        "AIRFLOW_VAR_FACTIONS_PYTHON": sys.executable,
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "PYTHONPATH": tmp_path / "dags",
    }
    Process(AIRFLOW / "airflow", "db", "migrate", **environment).finish()
    log = Process(AIRFLOW / "python", "-c", RUN_DAG, **environment).finish()
    assert "STATE success" in log, log[-8000:]
    given = defaults.settings_of_jobs()
    assert {job["spark.app.name"] for job in given} == {"factions build", "factions mine"}
    assert all(defaults.jar.name in job["spark.jars"] for job in given)
    assert all(job["spark.driver.memory"] == "4g" for job in given)  # from the profile
    assert camps(members(day / "gangs")) == [sets(["ann", "bob"], ["cat", "dan"])]
