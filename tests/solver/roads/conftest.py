import pytest


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty one for each test, and no pauses between tries."""
    monkeypatch.setattr("e2e_solve.solver.roads.cache.cache_root", lambda: tmp_path / "cache")
    monkeypatch.setattr("e2e_solve.solver.roads.server.PAUSES", (0, 0))
    return tmp_path / "cache" / "roads"
