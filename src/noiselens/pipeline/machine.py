"""How much memory this process may use."""

import os
from pathlib import Path


def memory_mb(root: Path = Path("/")) -> int:
    """The machine's memory, or less where a container or a batch job's control group limits it."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, name = line.split(":", 2)
        group = Path(name.lstrip("/"))
        for level in (group, *group.parents) if controllers in ("", "memory") else ():
            for file in ("memory.max", "memory.limit_in_bytes"):
                limit = _text(root / "sys/fs/cgroup" / controllers / level / file).strip()
                limits += [int(limit)] if limit.isdigit() else []
    return min(limits) // 10**6


def _text(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""
