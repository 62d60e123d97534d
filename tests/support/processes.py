"""Running another process, which must succeed."""

import shutil
import subprocess


def call(*command, env=None, cwd=None, with_errors=False):
    """Returns what it printed, and `with_errors` also what it wrote to standard error."""
    done = subprocess.run(
        list(map(str, command)),
        env=env,
        cwd=cwd,
        capture_output=True,
        stdin=subprocess.DEVNULL,
        encoding="utf-8",
        errors="replace",
        timeout=600,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr if with_errors else done.stdout


def program(name):
    """One of QGIS's programs. Debian's wrappers for them do not all work."""
    return shutil.which(f"{name}.bin") or name
