"""Splink's Spark backend, told what to store and what to broadcast. Imported only in the driver."""

import re
from pathlib import Path
from typing import Any

import pyarrow.dataset
from splink.backends.spark import SparkAPI

# Spark would run a query afresh for each of its readers. These have several; the rest stream into the next.
# They are stored as Parquet, which outlives a lost executor and, unlike a checkpoint, can be written by a GPU.
_STORED = re.compile(r"__splink__(df_sql_query|df_representatives|(representatives|filtered_neighbours)_\d+)")
_BYTES_PER_VALUE = 16  # in a row in Spark's memory, on average


class StoringAPI(SparkAPI):  # type: ignore[misc]
    def __init__(self, session: Any, folder: Path, broadcast_bytes: int) -> None:
        super().__init__(spark_session=session)
        self._folder = folder
        self._broadcast_bytes = broadcast_bytes

    def read(self, path: Path, schema: Any = None) -> Any:
        """A Parquet table, which joins look up in memory if it fits there."""
        reader = self.spark.read.schema(schema) if schema else self.spark.read
        table = reader.parquet(self.location(path))
        if "join_key_l" in table.columns:  # a broadcast would gather the candidate pairs in the driver
            return table
        size = pyarrow.dataset.dataset(path).count_rows() * len(table.columns) * _BYTES_PER_VALUE
        return table.hint("broadcast") if size <= self._broadcast_bytes else table

    def _break_lineage_and_repartition(self, table: Any, templated_name: str, physical_name: str) -> Any:
        if not _STORED.fullmatch(templated_name):
            return table
        path = self._folder / physical_name.lstrip("_")  # Hadoop takes such names for hidden files
        table.write.mode("overwrite").parquet(self.location(path))
        return self.read(path, table.schema)

    @staticmethod
    def location(path: Path) -> str:
        # Without a scheme, a YARN cluster would look in HDFS. Hadoop wants the path unescaped.
        return f"file://{path}"
