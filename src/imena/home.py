"""The folder that holds imena.toml, the embedded database and the outputs."""

import os
from functools import cached_property
from pathlib import Path

from msgspec.structs import replace

from imena.errors import ImenaError
from imena.settings import Settings, load


class Home:
    """Touches no database and no network. Settings are read once: make a new Home to see an edit."""

    def __init__(self, path: Path | str | None = None, *, temporary: bool = False) -> None:
        chosen = path or os.environ.get("IMENA_HOME")
        self.path = Path(chosen or ".imena").expanduser().resolve()
        self.was_named = bool(chosen)
        self.temporary = temporary  # thrown away after one run, so nothing in it need be durable
        self.settings_file = self.path / "imena.toml"
        self.database = self.path / "postgres"
        self.output = self.path / "out"
        self.work = self.path / "work"  # scratch files and caches; safe to delete between runs

    @property
    def database_url(self) -> str:
        """Empty when the embedded server is to be used."""
        return "" if self.temporary else os.environ.get("IMENA_DATABASE_URL", "")

    @cached_property
    def _loaded(self) -> tuple[Settings, dict[str, str]]:
        return load(self.settings_file)

    @cached_property
    def settings(self) -> Settings:
        return self._loaded[0]

    @property
    def broken_sources(self) -> dict[str, str]:
        return self._loaded[1]

    def use_engine(self, engine: str | None) -> None:
        """Overrule link.engine. The settings are read either way, so a mistyped one fails before any work."""
        chosen = engine or self.settings.link.engine
        if chosen not in ("duckdb", "spark"):
            raise ImenaError(f"There is no engine {chosen}: choose duckdb or spark.")
        self.settings = replace(self.settings, link=replace(self.settings.link, engine=chosen))

    def create(self) -> None:
        self.path.mkdir(parents=True, exist_ok=True)
        if not self.settings_file.exists():
            self.settings_file.write_text("# Imena's settings; see docs/settings.md.\n", encoding="utf-8")

    def require(self) -> None:
        if not self.settings_file.exists() and not self.database_url:
            raise ImenaError(
                f"{self.path} is not an Imena home. Name one with --home, or make one with "
                "`imena source add` or `imena --home DIR consolidate`."
            )
