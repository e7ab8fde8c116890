"""Decide which records describe one person."""
