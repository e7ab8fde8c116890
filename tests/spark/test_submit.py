"""What is decided before Spark starts, and after it has ended."""

import logging
import os
import zipfile

import msgspec
import pytest

from imena.errors import ImenaError
from imena.link.spark import rapids, submit
from imena.link.spark.driver import FAILURE, NO_EXECUTORS, SCRATCH, only_check
from imena.link.spark.installation import require_spark
from imena.settings.spark import Rapids, Spark

SHIMS = "META-INF/services/com.nvidia.spark.rapids.SparkShimServiceProvider"


@pytest.fixture(autouse=True)
def install(tmp_path, monkeypatch):
    """The PATH holds only the programs that a test puts there, and at first a Java that tells its version."""
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.delenv("JAVA_HOME", raising=False)

    def install(name, script):
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)

    install("java", "echo 'openjdk version \"17.0.15\"' >&2")
    return install


def rapids_jar(folder, *versions):
    path = folder / "rapids.jar"
    with zipfile.ZipFile(path, "w") as jar:
        lines = [f"com.nvidia.spark.rapids.shims.spark{v.replace('.', '')}.Provider" for v in versions]
        jar.writestr(SHIMS, "\n".join(lines))
    return str(path)


def with_rapids(folder, **settings):
    return Spark(rapids=Rapids(enabled=True, jar=rapids_jar(folder, require_spark().version)), **settings)


def submitted(folder, settings):
    submissions = []
    submit.run(only_check, folder, settings, submissions.append)
    (submission,) = submissions
    return submission.properties


def test_missing_java_is_named(tmp_path):
    (tmp_path / "bin" / "java").unlink()
    with pytest.raises(ImenaError, match=r"needs Java, and there is none on the PATH\. Install Java 17"):
        require_spark()


def test_an_old_java_is_named(install):
    install("java", "echo 'java version \"1.8.0_401\"' >&2")
    with pytest.raises(ImenaError, match="is Java 8, which is too old"):
        require_spark()


@pytest.mark.parametrize("master", ["local[2]", "spark://head:7077", "yarn", "k8s://https://head:6443"])
def test_each_kind_of_master_is_taken(tmp_path, master):
    properties = submitted(tmp_path, Spark(master=master))
    assert ("spark.driver.bindAddress" in properties) == (master == "local[2]")


@pytest.mark.parametrize(
    "settings", [{"master": "head:7077"}, {"driver_memory": "4 GB"}, {"rapids": {"enabled": True}}]
)
def test_mistyped_settings_are_refused(settings):
    with pytest.raises(msgspec.ValidationError):
        msgspec.convert(settings, Spark)


def test_a_sites_properties_have_the_last_word(tmp_path):
    assert submitted(tmp_path, Spark(conf={"spark.ui.enabled": True}))["spark.ui.enabled"] == "true"


def test_only_a_large_input_gets_the_optimising_compilers(tmp_path):
    assert submitted(tmp_path, Spark())["spark.sql.codegen.wholeStage"] == "false"
    (tmp_path / "forms.parquet").touch()
    os.truncate(tmp_path / "forms.parquet", 50 << 20)
    assert submitted(tmp_path, Spark())["spark.sql.codegen.wholeStage"] == "true"


def test_a_failure_is_told_in_the_drivers_words_and_leaves_no_scratch(tmp_path):
    def fail(_submission):
        (tmp_path / SCRATCH).mkdir()
        (tmp_path / FAILURE).write_text("java.lang.OutOfMemoryError")
        raise ImenaError("status 1")

    with pytest.raises(ImenaError, match=r"OutOfMemoryError\nRaise driver_memory"):
        submit.run(only_check, tmp_path, Spark(), fail)
    assert not (tmp_path / SCRATCH).exists()


def test_rapids_refuses_a_spark_that_its_jar_does_not_support(tmp_path):
    with pytest.raises(ImenaError, match=r"does not support Spark 4\.1\.3, only 4\.0\.1, 4\.1\.2"):
        rapids.checked_jar(rapids_jar(tmp_path, "4.0.1", "4.1.2"), "4.1.3")


def test_rapids_names_a_cut_off_jar(tmp_path):
    path = rapids_jar(tmp_path, "4.1.3")
    os.truncate(path, 40)
    with pytest.raises(ImenaError, match="not a whole rapids-4-spark jar"):
        rapids.checked_jar(path, "4.1.3")


def test_without_a_gpu_rapids_says_so_and_uses_the_cpu(tmp_path, caplog):
    with caplog.at_level(logging.WARNING, "imena"):
        assert "spark.plugins" not in submitted(tmp_path, with_rapids(tmp_path))
    assert "no NVIDIA GPU" in caplog.text


def test_a_local_master_is_not_asked_for_a_gpu(tmp_path, install):
    install("nvidia-smi", "echo GPU 0: Tesla T4")
    properties = submitted(tmp_path, with_rapids(tmp_path))
    assert properties["spark.plugins"] == "com.nvidia.spark.SQLPlugin"
    assert "rapids.jar" in properties["spark.jars"]
    assert not [name for name in properties if ".resource." in name]


def test_on_a_cluster_the_tasks_of_an_executor_share_its_gpu(tmp_path):
    properties = submitted(tmp_path, with_rapids(tmp_path, master="spark://head:7077", executor_cores=6))
    assert properties["spark.executor.resource.gpu.amount"] == "1"
    assert properties["spark.task.resource.gpu.amount"] == "0.1666"


def test_a_cluster_with_no_gpu_is_used_without_rapids(tmp_path):
    asked_for_gpu = []

    def launch(submission):
        asked_for_gpu.append("spark.plugins" in submission.properties)
        if asked_for_gpu[-1]:
            raise ImenaError(NO_EXECUTORS)

    submit.run(only_check, tmp_path, with_rapids(tmp_path, master="spark://head:7077"), launch)
    assert asked_for_gpu == [True, False]
