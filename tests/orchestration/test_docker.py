"""What can be checked of docker/ without a Docker engine."""

import json
import os
import re
import shutil
import subprocess
import sysconfig
import zipfile
from pathlib import Path

import pytest
import yaml
from cryptography.fernet import Fernet

from imena.resources import ROOT

DOCKER = ROOT / "docker"


@pytest.fixture(scope="module")
def compose():
    return yaml.safe_load((DOCKER / "compose.yaml").read_text())


def test_services_name_things_that_exist(compose):
    services = compose["services"]
    for name, service in services.items():
        assert set(service.get("depends_on", [])) <= set(services) - {name}
        for volume in service["volumes"]:
            origin = volume.split(":")[0]
            assert origin in compose["volumes"] or (DOCKER / origin).is_file()
        if service["image"] == "imena:local":
            assert shutil.which(service["command"][0], path=sysconfig.get_path("scripts"))


def test_spark_services_name_classes_of_our_spark(compose):
    (jar,) = Path(sysconfig.get_path("purelib"), "pyspark", "jars").glob("spark-core_*.jar")
    classes = zipfile.ZipFile(jar).namelist()
    for name in ("spark-master", "spark-worker", "spark-gpu-worker"):
        assert compose["services"][name]["command"][1].replace(".", "/") + ".class" in classes


def test_ports_are_published_on_loopback_only(compose):
    ports = [port for service in compose["services"].values() for port in service.get("ports", [])]
    assert ports
    assert all(port.startswith("127.0.0.1:") for port in ports)


def test_the_build_context_holds_what_the_package_needs():
    admitted = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    assert all((ROOT / path).exists() for path in admitted)
    assert {"src", "dags", "plugins", "include", "airflow.cfg", "uv.lock"} <= set(admitted)


def test_secrets_are_made_once(tmp_path):
    script = shutil.copy(DOCKER / "make-env.sh", tmp_path)
    subprocess.run([script], check=True)
    written = (tmp_path / ".env").read_text()
    subprocess.run([script], check=True)
    assert (tmp_path / ".env").read_text() == written
    secrets = dict(line.split("=", 1) for line in written.splitlines())
    Fernet(secrets["AIRFLOW__CORE__FERNET_KEY"])
    assert re.fullmatch(r"[\w-]{40,}", secrets["POSTGRES_PASSWORD"])


def test_gpu_discovery_speaks_as_spark_expects(tmp_path):
    (tmp_path / "nvidia-smi").write_text("#!/bin/sh\necho 0; echo 1")
    (tmp_path / "nvidia-smi").chmod(0o755)
    answer = subprocess.check_output([DOCKER / "find-gpus.sh"], env={"PATH": f"{tmp_path}:{os.defpath}"})
    assert json.loads(answer) == {"name": "gpu", "addresses": ["0", "1"]}
