"""Ends an embedded Ray's agents and workers when standard input closes, however we ended.

After a `kill -9`, Ray's agents would spend a minute trying to reach the head that died with us.
This runs as a script, with the folder that holds psutil and the raylet's process id.
"""

import sys
from contextlib import suppress


def watch(library_folder: str, raylet_id: str) -> None:
    sys.path.append(library_folder)
    import psutil

    def descendants() -> set[psutil.Process]:
        with suppress(psutil.Error):
            return set(raylet.children(recursive=True))
        return set()

    raylet = psutil.Process(int(raylet_id))
    known = descendants()
    for _ in sys.stdin:  # a line asks for a last look, before Ray is shut down
        known |= descendants()
        print(flush=True)
    for process in known:
        with suppress(psutil.Error):  # psutil notices if the id has passed to another process
            process.kill()


if __name__ == "__main__":
    watch(*sys.argv[1:])
