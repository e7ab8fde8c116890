"""Add a source to imena.toml, keeping whatever people have written there."""

import fcntl
import os
import shutil
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import tomlkit

from imena.errors import ImenaError
from imena.files import replacing
from imena.home import Home


def add_source(home: Home, name: str, entry: dict[str, Any]) -> None:
    home.create()
    with _locked(home.path):
        current = Home(home.path)
        # Names become file names, and some file systems ignore case.
        for taken in [*current.settings.sources, *current.broken_sources]:
            if taken.lower() == name.lower():
                raise ImenaError(
                    f"There is already a source {taken}. To change it, edit {home.settings_file}."
                )
        # Appended, so that every comment stays beside the line that it is about.
        before = home.settings_file.read_text(encoding="utf-8-sig").rstrip("\n")
        text = f"{before}\n\n{tomlkit.dumps({'sources': {name: entry}})}".lstrip("\n")
        try:
            tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            raise ImenaError(
                f"{home.settings_file}: write each source as its own table, [sources.NAME]"
            ) from error
        with replacing(home.settings_file.resolve()) as scratch:
            scratch.write_text(text, encoding="utf-8")
            shutil.copymode(home.settings_file, scratch)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
