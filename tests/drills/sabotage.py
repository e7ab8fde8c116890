"""Run the command line, and bring about a fault at an exact point of one stage.

Usage: sabotage.py FAULT STAGE CALL ARGUMENTS...
The point is the stage's CALLth call of a function in Imena. With the fault `count`, nothing goes wrong, and the
calls of every stage are printed as JSON.
"""

import json
import os
import signal
import sys
from collections import Counter
from pathlib import Path

import imena
from imena.cli import main
from imena.pipeline import night, stages

STAGES = {
    "harvest": (night, "harvest_all"),
    **{name: (stages, name) for name in ("prepare", "link", "cluster", "merge", "export")},
    "publish": (stages.authorities, "publish"),
    "index": (stages.search, "refresh_index"),
}
PACKAGE = str(Path(imena.__file__).parent)


def signal_postgres(number):
    pid_file = Path(os.environ["IMENA_HOME"], "postgres", "data", "postmaster.pid")
    os.kill(int(pid_file.read_text().split()[0]), number)


def strike(fault):
    if fault == "pause":
        print("paused", flush=True)
        sys.stdin.readline()
    if fault in ("stop-postgres", "kill-both"):
        signal_postgres(signal.SIGINT if fault == "stop-postgres" else signal.SIGKILL)
    if fault in ("kill", "kill-both"):
        os.kill(os.getpid(), signal.SIGKILL)


def watch(stage, calls, fault, fatal_call):
    module, name = STAGES[stage]
    function = getattr(module, name)

    def count(frame, _event, _argument):
        # Calls into psycopg count too, so that a fault can fall between any two statements.
        if frame.f_back and frame.f_back.f_code.co_filename.startswith(PACKAGE):
            calls[stage] += 1
            if calls[stage] == fatal_call:
                strike(fault)

    def watched(*arguments, **options):
        sys.settrace(count)
        try:
            return function(*arguments, **options)
        finally:
            sys.settrace(None)

    setattr(module, name, watched)


if __name__ == "__main__":
    fault, chosen, call = (sys.argv.pop(1) for _ in range(3))
    calls = Counter()
    os.register_at_fork(after_in_child=lambda: sys.settrace(None))
    for stage in STAGES if fault == "count" else [chosen]:
        watch(stage, calls, fault, int(call))
    try:
        main()
    finally:
        if fault == "count":
            print(json.dumps(calls))
