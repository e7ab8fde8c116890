"""Bibliographic records: works, the names in them, and the union catalogue."""
