"""[spark]: the cluster, when it is the engine."""

import re
from typing import Annotated

from msgspec import Meta, field

from imena.settings.section import Section

_Count = Annotated[int, Meta(ge=1)]
_MASTER = r"local(\[(\*|[1-9]\d*)(, ?\d+)?\])?|spark://\S+:\d+|yarn|k8s://\S+"


class Rapids(Section, frozen=True):
    enabled: bool = False
    jar: str = ""  # rapids-4-spark_2.13-VERSION.jar
    concurrent_tasks: _Count = 2  # on each GPU
    pinned_memory: str = "1g"
    discovery_script: str = ""  # its path on the executors; YARN and Kubernetes need one

    def __post_init__(self) -> None:
        if self.enabled and not self.jar:
            raise ValueError("set jar to the path of rapids-4-spark_2.13-VERSION.jar")
        _check_memory("pinned_memory", self.pinned_memory)


class Spark(Section, frozen=True):
    master: str = "local[*]"
    shared_folder: str = ""  # mounted at the same path on every machine of the cluster
    driver_memory: str = "4g"  # a local master does all its work in the driver
    executor_memory: str = "3g"
    executor_cores: _Count | None = None
    partitions: _Count | None = None  # chosen from the cores and the size of the input when unset
    executor_wait: _Count = 180  # seconds with no executor after which a run fails
    conf: dict[str, str | int | float | bool] = {}  # any other Spark property; these have the last word
    rapids: Rapids = field(default_factory=Rapids)

    def __post_init__(self) -> None:
        if not re.fullmatch(_MASTER, self.master):
            raise ValueError(
                f"master {self.master!r} is none of local[N], spark://HOST:PORT, yarn, k8s://URL"
            )
        _check_memory("driver_memory", self.driver_memory)
        _check_memory("executor_memory", self.executor_memory)

    @property
    def is_local(self) -> bool:
        return self.master.startswith("local")

    @property
    def is_on_this_machine(self) -> bool:
        return self.is_local or self.master.startswith(("spark://127.0.0.1:", "spark://localhost:"))


def in_bytes(amount: str) -> int:
    return int(amount[:-1]) << (30 if amount.endswith("g") else 20)


def _check_memory(name: str, amount: str) -> None:
    if not re.fullmatch(r"\d+[mg]", amount):
        raise ValueError(f'write {name} like "4g" or "512m"')
