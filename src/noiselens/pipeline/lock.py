"""One run at a time in an output folder, and no trace of a killed one."""

import fcntl
import os
import shutil
from pathlib import Path

from noiselens.base.files.atomic import PARTIAL
from noiselens.errors import UserError
from noiselens.layout import STATE


def lock_output(output: Path) -> None:
    """Hold a lock that the system drops when this process ends, however it ends.

    Whoever gets it knows that Snakemake's own lock and any partial files belong to a dead run.
    """
    handle = os.open(output / STATE / "lock", os.O_RDWR | os.O_CREAT)
    try:
        fcntl.lockf(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        holder = os.read(handle, 200).decode()
        raise UserError(f"{output}: is locked by a run that is still going ({holder})") from None
    except OSError:
        return  # a file system without locks: Snakemake's lock alone guards the folder
    os.ftruncate(handle, 0)
    os.write(handle, f"process {os.getpid()} on {os.uname().nodename}".encode())
    shutil.rmtree(output / ".snakemake" / "locks", ignore_errors=True)
    for leftover in (path for depth in ("", "*/", "*/*/") for path in output.glob(f"{depth}.*{PARTIAL}")):
        if leftover.is_dir():
            shutil.rmtree(leftover, ignore_errors=True)
        else:
            leftover.unlink(missing_ok=True)
