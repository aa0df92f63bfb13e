"""A lock between processes, which the system releases even if its holder is killed."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from pathlib import Path

if sys.platform == "win32":
    import ctypes
    import msvcrt

    # `msvcrt.locking` will not do: under Wine it fails with the number of some earlier error.
    _SYSTEM = ctypes.WinDLL("kernel32", use_last_error=True)
    _FIRST_BYTE = (0, 0, 1, 0)  # the offset and the length, each as a low and a high word
    _LOCK_VIOLATION = 33

    def _lock(file: int) -> None:
        if not _SYSTEM.LockFile(ctypes.c_void_p(msvcrt.get_osfhandle(file)), *_FIRST_BYTE):
            code = ctypes.get_last_error()
            raise BlockingIOError if code == _LOCK_VIOLATION else ctypes.WinError(code)

    def _unlock(file: int) -> None:
        _SYSTEM.UnlockFile(ctypes.c_void_p(msvcrt.get_osfhandle(file)), *_FIRST_BYTE)

else:
    import fcntl

    def _lock(file: int) -> None:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _unlock(file: int) -> None:
        fcntl.flock(file, fcntl.LOCK_UN)


# Any other failure means that there are no locks here.
HELD_ERRORS = (BlockingIOError, PermissionError)


class FileLock:
    """Where a folder cannot have locks, as on some network drives, everyone gets it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file: int | None = None

    @property
    def is_ours(self) -> bool:
        return self._file is not None

    def take(self) -> bool:
        """Take it without waiting, and say whether to go ahead."""
        if self.is_ours:
            return True
        try:
            file = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError:
            return True
        try:
            _lock(file)
        except OSError as error:
            os.close(file)
            return not isinstance(error, HELD_ERRORS)
        self._file = file
        return True

    def release(self) -> None:
        file = self._file
        self._file = None
        if file is not None:
            with suppress(OSError):  # closing releases it too, though on Windows not at once
                _unlock(file)
            os.close(file)

    def is_held(self) -> bool:
        """Say whether anyone has it, this process included."""
        probe = FileLock(self._path)
        is_free = probe.take()
        probe.release()
        return not is_free
