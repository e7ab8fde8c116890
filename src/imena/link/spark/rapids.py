"""The RAPIDS Accelerator: whether its jar fits our Spark, and the properties that switch it on."""

import re
import shutil
import subprocess
import zipfile
from pathlib import Path

from imena.errors import ImenaError
from imena.settings.spark import Spark

_SHIMS = "META-INF/services/com.nvidia.spark.rapids.SparkShimServiceProvider"
_ADVICE = "docs/spark.md says how to fetch it."
_EXECUTOR_CORES = 4  # for each GPU, when the settings give none


def checked_jar(path: str, spark_version: str) -> Path:
    """The jar holds code for each patch release of Spark that it supports, and lists them."""
    if not path:
        raise ImenaError(f"Name the RAPIDS jar with --jar, or as jar in [spark.rapids]. {_ADVICE}")
    jar = Path(path).expanduser().resolve()
    try:
        with zipfile.ZipFile(jar) as archive:
            shims = archive.read(_SHIMS).decode()
    except FileNotFoundError:
        raise ImenaError(f"The RAPIDS jar {jar} does not exist. {_ADVICE}") from None
    except (zipfile.BadZipFile, KeyError):
        raise ImenaError(f"{jar} is not a whole rapids-4-spark jar. {_ADVICE}") from None
    supported = [".".join(parts) for parts in re.findall(r"\.spark(\d)(\d)(\d+)\.", shims)]
    if spark_version not in supported:
        raise ImenaError(
            f"{jar.name} does not support Spark {spark_version}, only {', '.join(supported)}. "
            "Use a rapids-4-spark_2.13 jar that does, or switch RAPIDS off."
        )
    return jar


def has_gpu() -> bool:
    if not shutil.which("nvidia-smi"):
        return False
    answer = subprocess.run(["nvidia-smi", "--list-gpus"], capture_output=True, text=True)
    return answer.returncode == 0 and "GPU" in answer.stdout


def properties(settings: Spark, *, explain_only: bool = False) -> dict[str, str]:
    chosen = {
        "spark.plugins": "com.nvidia.spark.SQLPlugin",
        "spark.rapids.sql.enabled": "true",
    }
    if explain_only:
        return chosen | {
            "spark.rapids.sql.mode": "explainOnly",
            "spark.rapids.sql.explain": "ALL",
            "spark.sql.adaptive.enabled": "false",  # or a plan is explained again after each of its stages
        }
    chosen |= {
        "spark.rapids.sql.explain": "NOT_ON_GPU",
        "spark.rapids.sql.concurrentGpuTasks": str(settings.rapids.concurrent_tasks),
        "spark.rapids.memory.pinnedPool.size": settings.rapids.pinned_memory,
    }
    if settings.is_local:
        return chosen  # a local master that is asked for a GPU resource waits for ever
    cores = settings.executor_cores or _EXECUTOR_CORES
    chosen |= {
        "spark.executor.cores": str(cores),
        "spark.executor.resource.gpu.amount": "1",
        # Rounded down, so that a task on every core fits on the one GPU.
        "spark.task.resource.gpu.amount": str(10_000 // cores / 10_000),
    }
    if settings.rapids.discovery_script:
        chosen["spark.executor.resource.gpu.discoveryScript"] = settings.rapids.discovery_script
    if settings.master.startswith("k8s://"):
        chosen["spark.executor.resource.gpu.vendor"] = "nvidia.com"
    return chosen
