import pytest
from truths import SHARED, tool


@pytest.fixture(scope="session")
def shared():
    """The folder of data sets and tools beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the data sets in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def known_truth(shared):
    """The module that makes surveys with a known answer, and scores images of them."""
    return tool("known_truth")
