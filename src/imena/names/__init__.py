"""Pure functions on names and dates."""
