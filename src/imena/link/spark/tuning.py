"""The Spark properties that suit linking, given the size of its input."""

from pathlib import Path

from imena.settings.spark import Spark, in_bytes

_SMALL_INPUT = 12 << 20  # bytes of Parquet; about 60,000 records
_INPUT_PER_PARTITION = 4 << 20  # pairs of whole rows take some thirty times as much memory
_PUSHDOWN_RULES = (
    "org.apache.spark.sql.catalyst.optimizer.PushDownPredicates",
    "org.apache.spark.sql.catalyst.optimizer.PushPredicateThroughNonJoin",
)


def input_bytes(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*.parquet"))


def partitions(folder: Path, cores: int) -> int:
    """Enough for a shuffle to fit in memory. Adaptive execution joins those that turn out small."""
    return cores * (1 + input_bytes(folder) // _INPUT_PER_PARTITION // cores)


def properties(settings: Spark, folder: Path) -> dict[str, str]:
    is_small = input_bytes(folder) < _SMALL_INPUT
    heaps = (
        [settings.driver_memory] if settings.is_local else [settings.driver_memory, settings.executor_memory]
    )
    log_settings = Path(__file__).with_name("log4j2.properties").as_uri()
    # A short job is over before Java's optimising compiler, or Spark's generated code, has paid for itself.
    java = f"-XX:TieredStopAtLevel={1 if is_small else 4} -XX:ReservedCodeCacheSize=240m"
    return {
        "spark.driver.defaultJavaOptions": f"{java} -Dlog4j2.configurationFile={log_settings}",
        "spark.executor.defaultJavaOptions": java,
        "spark.sql.codegen.wholeStage": str(not is_small).lower(),
        "spark.sql.codegen.hugeMethodLimit": "8000",  # Java never compiles a longer method
        # Pushed down, the threshold on the weight gets a copy of each comparison for each of its levels.
        "spark.sql.optimizer.excludedRules": ",".join(_PUSHDOWN_RULES),
        "spark.sql.constraintPropagation.enabled": "false",
        # Spark judges by the size on disk, and would broadcast candidate pairs. StoringAPI chooses instead.
        "spark.sql.autoBroadcastJoinThreshold": "-1",
        "spark.imena.broadcastBytes": str(min(min(map(in_bytes, heaps)) // 6, 2 << 30)),
        "spark.sql.artifact.isolation.enabled": "false",  # or executors ask the driver for every class
    }
