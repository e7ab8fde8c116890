"""Runs the embedded server for as long as any process uses it, even if its users are killed.

Usage: keeper.py USERS_LOCK RUNTIME_FOLDER UID:GID STOP_SIGNAL COMMAND...
It runs as a script, on the standard library alone, to start quickly.
"""

import fcntl
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path


def keep(users_lock: Path, runtime: Path, account: str, stop: int, command: list[str]) -> None:
    user, group = map(int, account.split(":")) if account else (None, None)
    # The server inherits our descriptors: the lock that says it is alive, and the way to its data.
    server = subprocess.Popen(
        command, cwd=runtime, close_fds=False, user=user, group=group, extra_groups=[] if account else None
    )
    users = users_lock.open()
    unused = threading.Event()

    def stop_when_unused() -> None:
        fcntl.flock(users, fcntl.LOCK_EX)
        unused.set()
        server.send_signal(stop)

    signal.signal(signal.SIGTERM, lambda *_: server.send_signal(signal.SIGINT))
    threading.Thread(target=stop_when_unused, daemon=True).start()
    server.wait()
    # After a crash the folder stays, so that the remaining users find the next server at the same address.
    if unused.is_set():
        shutil.rmtree(runtime, ignore_errors=True)


if __name__ == "__main__":
    keep(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3], int(sys.argv[4]), sys.argv[5:])
