"""What the hub runs for each student, under their own account: a private copy of the lessons, then their server."""

import os
import shutil
import sys
from pathlib import Path

from labkit.course.shipped import shipped
from labkit.course.workspace import deliver


def take_seat(compiled: Path, arguments: list[str]) -> None:
    """`compiled` holds the hub's numba cache. It is copied: one that all could write would run anyone's code."""
    os.umask(0o077)
    Path.home().chmod(0o700)
    lessons, cache = Path.home() / "labkit", Path.home() / ".cache" / "labkit-kernels"
    deliver(shipped("lessons"), lessons)
    shutil.copytree(compiled, cache, dirs_exist_ok=True)
    os.environ["NUMBA_CACHE_DIR"] = str(cache)
    os.chdir(lessons)
    # A kernel's TCP ports would let any account on this machine read its output. Sockets in a private folder do not.
    (sockets := Path.home() / ".cache" / "labkit-sockets").mkdir(exist_ok=True)
    private = ["--KernelManager.transport=ipc", f"--ServerApp.root_dir={lessons}"]
    os.environ["JUPYTER_RUNTIME_DIR"] = str(sockets)
    os.execv(sys.executable, [sys.executable, "-m", "jupyterhub.singleuser", *private, *arguments])


if __name__ == "__main__":
    take_seat(Path(sys.argv[1]), sys.argv[2:])
