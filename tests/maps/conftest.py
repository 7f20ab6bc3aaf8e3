import os

import pytest
from invented_map import write_map
from services import OSRM, require


@pytest.fixture(scope="session")
def towns(tmp_path_factory):
    return write_map(tmp_path_factory.mktemp("map") / "towns.osm.pbf")


@pytest.fixture(autouse=True)
def own_corrections(tmp_path, monkeypatch):
    for name in ("XDG_DATA_HOME", "APPDATA"):
        monkeypatch.setenv(name, str(tmp_path / "data"))


@pytest.fixture
def helsinki(monkeypatch):
    """The real extract, with OSRM's programs on the PATH."""
    require((OSRM / "ready").exists(), "OSRM and its map")
    monkeypatch.setenv("PATH", f"{OSRM / 'osrm' / 'bin'}{os.pathsep}{os.environ['PATH']}")
    return OSRM / "Helsinki.osm.pbf"
