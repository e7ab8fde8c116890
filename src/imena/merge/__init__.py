"""Turn a cluster of records into one UNIMARC record."""
