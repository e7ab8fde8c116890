"""Scoring on Spark. Only the driver process imports pyspark."""
