"""Three small libraries, written for the demo: real persons, with namesakes and cataloguers' usual faults."""

from pathlib import Path

FILES = tuple(Path(__file__).with_name(name) for name in ("ukrainian.xml", "russian.mrc", "english.xml"))
SHOWN = "(ukrainian)1"  # the record whose person the demo prints
