"""The examples in docs/, for tests to run."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def blocks(page):
    """A page's fenced blocks, as (language, text)."""
    return re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.M | re.S)


def shell(script, folder, commands=Path(sys.executable).parent):
    """Run lines as a user would, with `commands` first on the path. Returns their output."""
    env = os.environ | {"PATH": f"{commands}{os.pathsep}{os.environ['PATH']}"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    result = subprocess.run(["bash", "-ec", script], cwd=folder, env=env, text=True, **pipes)
    assert result.returncode == 0, result.stdout[-6000:]
    return result.stdout
