"""A real QGIS desktop that stays open for many tests, and does what they ask of it.

The actions are the functions in tests/desktop/inside. They run in the desktop and return plain
values, so that the assertions stay in pytest.
"""

import multiprocessing
import os
import re
import signal
import subprocess
from functools import partial

from clusterscan.scripts.lib.desktop import start_desktop

LAPTOP = 1366, 768
PATIENCE_SECONDS = 600
FAULT = re.compile(
    r"Traceback \(most recent call last\)"
    r"|/clusterscan/(?!tests/|scripts/)\S+\.py:\d+:\s+\w*(Deprecation|Future|Runtime)Warning"
)


def assert_clean(log):
    """No Python error, no traceback, and no warning that Python lays at the plugin's door."""
    found = FAULT.search(log)
    assert not found, f"QGIS logged a fault:\n{log[max(found.start() - 300, 0) :][:6000]}"


class Desktop:
    """`desktop.name(...)` calls the action of that name, and fails if QGIS logged a fault."""

    def __init__(self, folder):
        self._printed = folder / "printed.txt"
        self._pipe, theirs = multiprocessing.Pipe()
        with theirs, self._printed.open("w") as printed:
            self._process = start_desktop(
                folder,
                LAPTOP,
                "clusterscan.tests.desktop.inside.server",
                str(theirs.fileno()),
                *map(str, LAPTOP),
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=printed,
                stderr=printed,
                start_new_session=True,
            )

    @property
    def is_open(self):
        return not self._pipe.closed

    def __getattr__(self, action):
        return partial(self._ask, action)

    def _ask(self, action, *arguments):
        try:
            self._pipe.send((action, arguments))
            if not self._pipe.poll(PATIENCE_SECONDS):
                raise TimeoutError
            answer, error, log = self._pipe.recv()
        except (EOFError, OSError) as lost:
            self.close()
            printed = self._printed.read_text(errors="replace")[-6000:]
            raise AssertionError(f"QGIS crashed or hung in {action}:\n{printed}") from lost
        assert_clean(log)
        assert not error, error
        return answer

    def close(self):
        """QGIS ends when the pipe closes, and its virtual screen ends with it."""
        self._pipe.close()
        try:
            self._process.wait(20)
        except subprocess.TimeoutExpired:
            os.killpg(self._process.pid, signal.SIGTERM)
            self._process.wait()
