"""Scoring on Spark. Only the driver process imports pyspark."""

from imena.link.spark.scoring import score

__all__ = ["score"]
