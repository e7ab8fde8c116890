"""The store's and the stages' tests again, on an ordinary PostgreSQL and as a role with no privileges."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import psycopg
import pytest

from tests.conftest import ROOT

TESTS = [
    "store/test_records.py",
    "store/test_releases.py",
    "pipeline/test_backup.py",
    "pipeline/test_decisions.py",
]


@pytest.fixture
def outside_url(require):
    programs = Path(
        require(max(map(str, Path("/usr/lib/postgresql").glob("*/bin/initdb")), default="initdb"))
    ).parent
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [programs / program, "-D", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        # A collation that is not bytewise, as most servers have.
        run(
            "initdb",
            "-U",
            "admin",
            "-E",
            "UTF8",
            "--auth=trust",
            "--no-sync",
            "--locale=C.UTF-8",
            "--locale-provider=icu",
            "--icu-locale=uk",
        )
        run("pg_ctl", "start", "-l", f"{folder}/log", "-o", f"-k {folder} -h '' -c fsync=off")
        try:
            with psycopg.connect(host=folder, user="admin", dbname="postgres", autocommit=True) as admin:
                admin.execute("CREATE ROLE librarian LOGIN CREATEDB")  # each test makes its own database
                admin.execute("CREATE DATABASE imena OWNER librarian")
            yield f"postgresql://librarian@/imena?host={folder}"
        finally:
            run("pg_ctl", "stop", "-m", "immediate")


def test_the_store_works_on_an_ordinary_server(outside_url, tmp_path):
    result = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "-q",
            f"--basetemp={tmp_path / 'tests'}",
            *(f"tests/{name}" for name in TESTS),
        ],
        cwd=ROOT,
        env=os.environ | {"IMENA_TEST_DATABASE_URL": outside_url},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout
