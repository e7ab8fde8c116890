"""Pages for librarians; SRU, OAI-PMH and reconciliation for their systems."""
