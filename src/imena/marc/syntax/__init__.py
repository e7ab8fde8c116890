"""One module for each way of spelling records in a file. Each cuts a stream into pieces and parses a piece."""
