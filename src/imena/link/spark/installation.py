"""Find Spark and Java without importing pyspark, and say plainly what is missing."""

import importlib.metadata
import importlib.util
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from imena.errors import ImenaError

_OLDEST_JAVA = 17
_JAVA_ADVICE = (
    "Install Java 17 or 21 (Debian: apt install openjdk-17-jre-headless), or use the duckdb engine."
)


@dataclass(frozen=True)
class Installation:
    folder: Path
    version: str
    java_version: int

    def program(self, name: str) -> str:
        return str(self.folder / "bin" / name)

    def environment(self, *, loopback: bool) -> dict[str, str]:
        """What Spark's programs need beyond the caller's environment."""
        variables = {
            "SPARK_HOME": str(self.folder),
            "PYSPARK_DRIVER_PYTHON": sys.executable,
            # Java takes the encoding of file names from the locale, and a home's name may be Cyrillic.
            "LC_ALL": "C.UTF-8" if sys.platform == "linux" else "en_US.UTF-8",
        }
        return variables | ({"SPARK_LOCAL_IP": "127.0.0.1"} if loopback else {})


def require_spark() -> Installation:
    spec = importlib.util.find_spec("pyspark")
    # Airflow's extra brings pyspark-client, which has the same name and no Spark in it.
    if not spec or not spec.origin or not (Path(spec.origin).parent / "jars").is_dir():
        raise ImenaError("Spark is not installed. Install it with: pip install 'imena[spark]'")
    return Installation(Path(spec.origin).parent, importlib.metadata.version("pyspark"), _java_version())


def _java_version() -> int:
    java_home = os.environ.get("JAVA_HOME")
    java = shutil.which(Path(java_home, "bin", "java") if java_home else "java")
    if not java:
        where = f"in JAVA_HOME ({java_home})" if java_home else "on the PATH"
        raise ImenaError(f"Spark needs Java, and there is none {where}. {_JAVA_ADVICE}")
    answer = subprocess.run([java, "-version"], capture_output=True, text=True)
    found = re.search(r'version "(?:1\.)?(\d+)', answer.stderr)
    if not found:
        raise ImenaError(f"Spark needs Java, and {java} does not run. {_JAVA_ADVICE}")
    if int(found[1]) < _OLDEST_JAVA:
        raise ImenaError(f"{java} is Java {found[1]}, which is too old for Spark. {_JAVA_ADVICE}")
    return int(found[1])
