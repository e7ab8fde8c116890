"""The stages, called alike by the command line, the pages and the DAGs."""
