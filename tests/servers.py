"""Real stores on loopback: HDFS with YARN, and S3."""

import os
import shutil
from pathlib import Path

from pyarrow import fs

from deployment import WORKER_PYTHON, Process, free_port
from factions.runtime.spark.jars import spark_home
from networks import ROOT

JARS = ROOT / ".cache/jars"
JAVA = Path(os.path.realpath(shutil.which("java")))


def conf(settings):
    return [word for key, value in settings.items() for word in ("--conf", f"{key}={value}")]


def jars(folder, *patterns):
    found = [str(jar) for pattern in patterns for jar in folder.glob(f"{pattern}.jar")]
    assert found, f"{folder} has no jars. Run make test-deploy."
    return os.pathsep.join(found)


DELTA = {
    "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
    "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
    "spark.databricks.delta.snapshotPartitions": 1,
}


def delta_settings():
    return DELTA | {
        "spark.driver.extraClassPath": jars(JARS / "delta", "delta-*", "unitycatalog-*")
    }


class Hadoop:
    def __init__(self, folder):
        self.path = os.pathsep.join(
            [jars(spark_home() / "jars", "log4j-*", "slf4j-api-*"), jars(JARS / "hadoop", "[!s]*")]
        )
        self.environment = {"HADOOP_CONF_DIR": folder, "JAVA_HOME": JAVA.parents[1]}
        self.process = Process(
            *(JAVA, "--add-opens", "java.base/java.lang=ALL-UNNAMED", "-cp", self.path),
            *(ROOT / "tests/deploy/MiniHadoop.java", folder),
            **self.environment,
        )
        self.process.wait_for("Hadoop is up")
        self.options = ["--master", "yarn", "--ship-env", "--num-executors", 1]
        self.options += conf(
            {
                "spark.yarn.jars": f"local:{spark_home()}/jars/*",
                "spark.pyspark.python": WORKER_PYTHON,
                "spark.driver.host": "127.0.0.1",
                "spark.driver.bindAddress": "127.0.0.1",
                "spark.ui.enabled": "false",
                "spark.executor.cores": 2,
                "spark.yarn.maxAppAttempts": 1,
            }
        )

    def dfs(self, *arguments):
        path = f"{self.environment['HADOOP_CONF_DIR']}{os.pathsep}{self.path}"
        return Process(JAVA, "-cp", path, "org.apache.hadoop.fs.FsShell", *arguments).finish()


class S3:
    """`settings` are for Spark. Nothing gives the job's Python a key."""

    def __init__(self):
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        self.process = Process(ROOT / ".venv-moto/bin/moto_server", "-H", "127.0.0.1", "-p", port)
        self.process.wait_for("Running on")
        self.files = fs.S3FileSystem(
            endpoint_override=self.url,
            access_key="test",
            secret_key="test",
            region="us-east-1",
            allow_bucket_creation=True,
        )
        self.files.create_dir("bucket")
        s3a = {
            "endpoint": self.url,
            "endpoint.region": "us-east-1",
            "path.style.access": "true",
            "access.key": "test",
            "secret.key": "test",
            "aws.credentials.provider": "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider",
        }
        self.settings = {f"spark.hadoop.fs.s3a.{key}": value for key, value in s3a.items()}
        self.settings["spark.driver.extraClassPath"] = jars(JARS / "s3", "[!s]*")
        # With spark-hadoop-cloud too, Spark turns the magic committer on.
        self.magic = self.settings | {"spark.driver.extraClassPath": jars(JARS / "s3", "*")}
        # Should pyarrow be asked after all, it finds a closed port here, and looks nowhere else.
        self.keyless = {
            "AWS_ENDPOINT_URL": f"http://127.0.0.1:{free_port()}",
            "AWS_MAX_ATTEMPTS": 1,
        }
        self.keyed = {"AWS_ENDPOINT_URL": self.url}
        self.keyed |= dict.fromkeys(["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"], "test")

    def put(self, key, content):
        with self.files.open_output_stream(f"bucket/{key}", compression=None) as stream:
            stream.write(content)

    def download(self, key, target):
        target.mkdir(parents=True)
        for file in self.files.get_file_info(fs.FileSelector(f"bucket/{key}", recursive=True)):
            if file.is_file:
                copy = target / file.path.removeprefix(f"bucket/{key}/")
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(self.files.open_input_file(file.path).read())
        return target
