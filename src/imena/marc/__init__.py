"""Read, convert, validate and write MARC records."""
