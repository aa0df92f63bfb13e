"""Tells whether a file, or one that belongs to it, has changed on disk."""

from __future__ import annotations

import os
import threading
import time
import zlib
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ....solver_core.outputs.staging import JOURNALS

# Of the files beside one with this suffix, those that bear on its rows
COMPANIONS = {
    ".shp": (".shx", ".dbf", ".cpg", ".prj"),
    ".dbf": (".shp", ".shx", ".cpg"),
    ".csv": (".csvt",),
    ".tsv": (".csvt", ".tsvt"),
    ".txt": (".txtt",),
}
SECOND = 1_000_000_000  # nanoseconds
# A second change within one tick of a file system's clock leaves the times as they were.
FINE_TICK = SECOND // 50
COARSE_TICK = 3 * SECOND  # where times are whole seconds, or even pairs of them
# Windows keeps no time of the last change that programs cannot set, and may put off noting a
# write until the writer closes the file.
TIMES_TELL_ALL = os.name != "nt"
MOST_BYTES_SUMMED = 500_000_000
BLOCK_BYTES = 1 << 20


class Stamp(NamedTuple):
    """What the file system tells of one file."""

    path: Path
    inode: int
    size: int
    modified: int  # nanoseconds
    changed: int


def stamps_of(path: Path) -> tuple[Stamp, ...]:
    """Stamp a file, and then those that belong to it. There are none if it is out of reach."""
    try:
        stamps = [_stamp(path)]
    except (OSError, ValueError):
        return ()
    suffixes = COMPANIONS.get(path.suffix.lower(), ())
    beside = [path.with_suffix(each) for suffix in suffixes for each in (suffix, suffix.upper())]
    for other in beside:
        with suppress(OSError):
            stamps.append(_stamp(other))
    for ending in JOURNALS:
        with suppress(OSError):
            journal = _stamp(Path(f"{path.resolve()}{ending}"))
            # Under root, SQLite sets a journal's owner whenever it opens it, even to read.
            stamps.append(journal._replace(changed=journal.modified))
    # An empty journal comes and goes with each program that only reads.
    return tuple(stamp for stamp in stamps if stamp.size or stamp.path == path)


def _stamp(path: Path) -> Stamp:
    status = path.stat()
    return Stamp(path, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


def state_of(path: Path) -> object:
    """Give a value that will differ after any change to a file. None if there is no such value."""
    stamps = stamps_of(path)
    if not stamps:
        return None
    if TIMES_TELL_ALL:
        return stamps if all(map(_is_settled, stamps)) else None
    on_main_thread = threading.current_thread() is threading.main_thread()
    if on_main_thread or sum(stamp.size for stamp in stamps) > MOST_BYTES_SUMMED:
        return None  # the sum may take longer than the reading
    try:
        return stamps, [_checksum(stamp.path) for stamp in stamps]
    except OSError:
        return None


def _is_settled(stamp: Stamp) -> bool:
    tick = FINE_TICK if stamp.changed % SECOND else COARSE_TICK
    return abs(time.time_ns() - stamp.changed) > tick  # a server's clock may be ahead


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        for block in iter(partial(file.read, BLOCK_BYTES), b""):
            checksum = zlib.crc32(block, checksum)
    return checksum
