"""PostgreSQL. No other package talks to it."""
