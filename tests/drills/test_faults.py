"""After any fault, readers have a whole file, and the next run ends as an undisturbed one does."""

import itertools
import json
import os
import random
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from imena.marc.write import marcxml
from tests import consortium
from tests.conftest import run_imena
from tests.harvest.standins import LONG_AGO, OaiServer
from tests.libraries import person_ids, record

SETTINGS = """
[nightly]
refresh_below = 0
refresh_after = 1.0
[sources.east]
kind = "oai"
url = "{url}"
pause = 0
max_loss = 1.0
[sources.west]
kind = "files"
url = "{folder}/west"
max_loss = 1.0
[sources.south]
kind = "files"
url = "{folder}/south"
max_loss = 1.0
"""
STAGES = ("harvest", "prepare", "link", "cluster", "merge", "publish", "export", "index")
FILES = ("authorities.xml", "authorities.mrc", "concordance.csv", "review.csv", "redirects.csv")
MOMENT = re.compile(rb"20\d{12}\.0")  # a 005

drill = pytest.mark.drill


def published(out):
    return {name: MOMENT.sub(b"", (out / name).read_bytes()) for name in FILES if (out / name).exists()}


class Night:
    """A home as it stood in the evening, and what an undisturbed run makes of it."""

    def __init__(self, evening, morning):
        self.evening, self.before = evening, published(evening / "out")
        output, _ = self.sabotaged(self.copy(morning), "count", "", 0).communicate()
        self.calls = json.loads(output.splitlines()[-1])
        self.morning, self.after = morning, published(morning / "out")
        assert self.after != self.before

    def copy(self, home):
        return shutil.copytree(self.evening, home)

    def point(self, stage, seed):
        # The last calls are left out, since their number varies a little from run to run.
        return random.Random(f"{stage} {seed}").randint(1, max(1, int(0.97 * self.calls[stage])))

    @staticmethod
    def sabotaged(home, fault, stage, call):
        command = [sys.executable, Path(__file__).with_name("sabotage.py"), fault, stage, str(call), "run"]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return subprocess.Popen(command, env=os.environ | {"IMENA_HOME": str(home)}, text=True, **pipes)

    def check_readers(self, home):
        for name, content in published(home / "out").items():
            assert content in (self.before.get(name), self.after[name]), name
        assert published(home / "out").keys() >= self.before.keys()
        exported = run_imena("--home", home, "export", "--out", home / "read", check=bool(self.before))
        if exported.returncode == 0:
            assert published(home / "read")["authorities.xml"] in (
                self.before.get("authorities.xml"),
                self.after["authorities.xml"],
            )

    def check_recovery(self, home):
        self.check_readers(home)
        run_imena("--home", home, "run")
        assert published(home / "out") == self.after


def offer(libraries, server, folder, changed):
    for name in ("west", "south"):
        consortium.write(folder / name, {name: libraries[name]})
    for record_id in server.records.keys() - libraries["east"].keys():
        server.delete(record_id)
    for record_id, line in libraries["east"].items():
        if server.records.get(record_id, [None])[0] != (xml := marcxml(record(record_id, line))):
            server.put(record_id, xml, changed)


def evening_home(folder, server):
    (folder / "evening").mkdir()
    (folder / "evening" / "imena.toml").write_text(SETTINGS.format(url=server.url, folder=folder))
    return folder / "evening"


@pytest.fixture(scope="module")
def first_night(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    with OaiServer(page_size=200) as server:
        offer(consortium.libraries(2200), server, folder, LONG_AGO)
        yield Night(evening_home(folder, server), folder / "morning")


@pytest.fixture(scope="module")
def later_night(tmp_path_factory):
    folder = tmp_path_factory.mktemp("later")
    with OaiServer(page_size=20) as server:
        libraries = consortium.libraries(400)
        offer(libraries, server, folder, LONG_AGO)
        run_imena("--home", evening_home(folder, server), "run")
        offer(consortium.after_a_night(libraries, 20), server, folder, None)
        yield Night(folder / "evening", folder / "morning")


KILLS = [
    pytest.param(
        night, fault, stage, seed, marks=() if (seed, stage) in [(0, "link"), (0, "export")] else drill
    )
    for seed, (night, fault) in enumerate(
        [
            ("later_night", "kill"),
            ("later_night", "kill-both"),
            ("first_night", "kill"),
            ("later_night", "kill"),
            ("first_night", "kill-both"),
        ]
    )
    for stage in STAGES
]


@pytest.mark.parametrize(("night", "fault", "stage", "seed"), KILLS)
def test_a_killed_run(night, fault, stage, seed, request, tmp_path):
    night = request.getfixturevalue(night)
    home = night.copy(tmp_path / "home")
    run = night.sabotaged(home, fault, stage, night.point(stage, seed))
    _, said = run.communicate()
    assert run.returncode == -signal.SIGKILL, said
    night.check_recovery(home)


@pytest.mark.parametrize(
    "stage", [pytest.param(each, marks=() if each == "merge" else drill) for each in STAGES]
)
def test_postgresql_stops(stage, later_night, tmp_path):
    home = later_night.copy(tmp_path / "home")
    run = later_night.sabotaged(home, "stop-postgres", stage, later_night.point(stage, "stop"))
    _, said = run.communicate()
    assert "Traceback" not in said, said
    assert run.returncode == 0 or "PostgreSQL" in said, said
    later_night.check_recovery(home)


@drill
def test_the_disk_fills_during_export(later_night, tmp_path):
    home = later_night.copy(tmp_path / "home")
    disk = tmp_path / "disk"
    disk.mkdir()
    room = sum(path.stat().st_size for path in (home / "out").rglob("*")) * 3 // 2
    if subprocess.run(["mount", "-t", "tmpfs", "-o", f"size={room}", "tmpfs", disk]).returncode:
        pytest.skip("only root may mount a small disk")
    try:
        shutil.copytree(home / "out", disk, dirs_exist_ok=True)
        run = run_imena("--home", home, "run", "--out", disk, check=False)
        assert (run.returncode, "No space left on device" in run.stderr) == (1, True)
        assert published(disk) == later_night.before
        assert not list(disk.rglob("*.part"))
    finally:
        subprocess.run(["umount", disk], check=True)
    later_night.check_recovery(home)


def test_a_second_run_waits_and_names_the_first(later_night, tmp_path):
    home = later_night.copy(tmp_path / "home")
    first = later_night.sabotaged(home, "pause", "merge", later_night.point("merge", "pause"))
    assert first.stdout.readline() == "paused\n"
    second = later_night.sabotaged(home, "none", "merge", 0)
    assert f"run lock, which is held by imena process {first.pid}" in second.stderr.readline()
    later_night.check_readers(home)
    first.communicate("\n")
    _, said = second.communicate()
    assert (first.returncode, second.returncode) == (0, 0)
    assert "Published: 0 new or changed records" in said
    assert published(home / "out") == later_night.after


@drill
@pytest.mark.parametrize("stage", STAGES[:-1])
def test_a_judgement_is_recorded_during_a_run(stage, later_night, tmp_path):
    before, after = (person_ids(home / "out") for home in (later_night.evening, later_night.morning))
    settled = [label for label in before if before[label] == after.get(label)]
    a, b = next((a, b) for a, b in itertools.pairwise(settled) if before[a] == before[b])

    calm = shutil.copytree(later_night.morning, tmp_path / "calm")
    run_imena("--home", calm, "judge", "different", a, b)
    run_imena("--home", calm, "run")

    home = later_night.copy(tmp_path / "home")
    run = later_night.sabotaged(home, "pause", stage, later_night.point(stage, "judge"))
    assert run.stdout.readline() == "paused\n"
    assert "when a run next publishes" in run_imena("--home", home, "judge", "different", a, b).stdout
    run.communicate("\n")
    assert run.returncode == 0
    run_imena("--home", home, "run")
    ids = person_ids(home / "out")
    assert ids[a] != ids[b]
    assert ids == person_ids(calm / "out")
