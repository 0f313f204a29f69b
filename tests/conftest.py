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


@pytest.fixture
def service(monkeypatch, tmp_path):
    """An FDSN service on loopback, and an environment without the user's own credentials."""
    from fdsn_service import serving

    for name in ("FDSN_SERVICE", "FDSN_USER", "FDSN_PASSWORD", "EIDA_TOKEN"):
        monkeypatch.delenv(f"NOISELENS_{name}", raising=False)
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving() as server:
        yield server
