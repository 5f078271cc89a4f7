"""A daily Airflow 3 DAG: build the network from friends and ratings, mine it, check the result.

Link this file into the DAGs folder. It needs the Spark provider, and not factions, in Airflow's
own environment. docs/deploy.md lists the connection and the variables that it reads.
"""

import inspect
import json
import re
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import Any

from airflow.providers.apache.spark.operators.spark_submit import SparkSubmitOperator
from airflow.sdk import DAG, ObjectStoragePath, task

JOBS = Path(__file__).resolve().parent
# A run triggered by hand may have no logical date.
FOLDER = "{{ var.value.factions_out }}/{{ (dag_run.logical_date or dag_run.run_after) | ds }}"
PROFILE = "{{ var.value.get('factions_profile', 'laptop') }}"


class Submit(SparkSubmitOperator):
    """Passes the profile as settings: a properties_file would hide spark-defaults.conf."""

    template_fields = (*SparkSubmitOperator.template_fields, "profile")

    def __init__(self, *, profile: str, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.profile = profile

    def execute(self, context: Any) -> None:
        text = (JOBS.parent / "conf" / f"{self.profile}.properties").read_text()
        settings = dict(re.findall(r"^(spark\.[^\s=]+)[ \t=]+(.*\S)", text, re.MULTILINE))
        self.conf: dict[str, str] = settings | self.conf
        super().execute(context)


def submit(task_id: str, script: str, *arguments: str) -> Submit:
    """A retry is safe: --overwrite replaces output only with whole output, and mining resumes."""
    # From Airflow 3.3 a task would reconnect to its job, which on YARN needs more to be set up.
    reconnects = "durable" in inspect.signature(SparkSubmitOperator.__init__).parameters
    return Submit(
        task_id=task_id,
        name=f"factions {task_id}",
        conn_id="factions_spark",
        application=str(JOBS / script),
        application_args=[*arguments, "--overwrite"],
        profile=PROFILE,
        conf={"spark.pyspark.python": "{{ var.value.factions_python }}"},
        **({"durable": False} if reconnects else {}),
    )


@task
def check(folder: str, dag_run: Any = None) -> dict[str, Any]:
    """spark-submit can exit 0 after a failed driver, so look for a run.json from this run."""
    uri = folder.replace("s3a://", "s3://") if "://" in folder else f"file://{folder}"
    run = json.loads((ObjectStoragePath(uri) / "run.json").read_text())
    # Clearing a task restarts the DAG run, but not the time at which it was due.
    if datetime.fromisoformat(run["finished"]) < dag_run.run_after.replace(microsecond=0):
        raise ValueError(f"{folder} holds an earlier run's result, from {run['finished']}.")
    if run["job"] != "gangs" or not run["input"]["edges"]:
        raise ValueError(f"{folder} holds no gangs of a network with edges: {run['input']}.")
    return dict(run["metrics"])


with DAG(
    dag_id="factions_gangs",
    schedule="@daily",
    start_date=datetime(2026, 1, 1, tzinfo=timezone.utc),
    catchup=False,
    max_active_runs=1,
    default_args={"retries": 2, "retry_delay": timedelta(minutes=5)},
    doc_md=__doc__,
) as dag:
    network, gangs = f"{FOLDER}/network.parquet", f"{FOLDER}/gangs"
    inputs = "{{ var.value.factions_friends }}", "{{ var.value.factions_ratings }}"
    build = submit("build", "ratings.py", *inputs, "--out", network)
    mine = submit("mine", "gangs.py", network, "--out", gangs)
    build >> mine >> check(gangs)
