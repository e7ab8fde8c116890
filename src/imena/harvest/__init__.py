"""Fetch records from partner libraries: one module for each protocol."""
