import importlib.util
from pathlib import Path

import pytest

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of data sets and tools beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the data sets in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def known_truth(shared):
    """The module that makes surveys with a known answer, and scores images of them."""
    spec = importlib.util.spec_from_file_location("known_truth", shared / "tools" / "known_truth.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
