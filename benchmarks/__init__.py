"""Speed and memory, each beside a peer or a baseline measured in the same run."""

import sys
from pathlib import Path

# The forward models and peers that the tests use too.
sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
