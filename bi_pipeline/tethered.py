"""`python -m bi_pipeline.tethered COMMAND …` runs an installed command until its standard input closes.

The parent holds the other end of that pipe, so even its SIGKILL ends the command and its process group.
"""

import os
import signal
import sys
import threading
from importlib.metadata import entry_points


def _die_with_parent() -> None:
    while os.read(0, 1024):
        pass
    os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    if os.getpgid(0) != os.getpid():
        sys.exit("This must lead a process group of its own, since it kills that group.")
    threading.Thread(target=_die_with_parent, daemon=True).start()
    del sys.argv[0]
    entry_points(group="console_scripts")[sys.argv[0]].load()()
