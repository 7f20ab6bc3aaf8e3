import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from helpers import cli, write_vrp
from suites import random_instance

from gpu_cvrp import InputError, read
from gpu_cvrp.readers import catalogue


@pytest.fixture
def served(here, monkeypatch):
    """A catalogue of one instance, which a loopback server holds."""
    (here / "site").mkdir()
    file = write_vrp(here / "site" / "T-n9.vrp", random_instance(8, 1))
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=file.parent))
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    url = f"http://127.0.0.1:{server.server_port}/T-n9.vrp"
    entry = catalogue.Entry(
        "T-n9", "T", 9, 3, "nearest", 500, None, url, hashlib.sha256(file.read_bytes()).hexdigest()
    )
    monkeypatch.setattr(catalogue, "entries", lambda: {"t-n9": entry})
    monkeypatch.setattr(catalogue, "cache_folder", lambda: here / "cache")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield server, file
    server.shutdown()
    server.server_close()


def test_a_download_is_cached_and_brings_its_fleet_and_cost(served):
    assert (read("T-n9").vehicles, read("T-n9").best_known) == (3, 500)
    served[1].unlink()
    assert "to the best known 500" in cli("run", "t-n9").out
    assert cli("list", "T-n9", "--json").json[0]["on_disk"]


def test_a_download_with_the_wrong_checksum_is_not_kept(served, here):
    served[1].write_text("something else")
    with pytest.raises(InputError, match="checksum"):
        read("T-n9")
    assert not list((here / "cache").rglob("*.vrp"))


def test_offline_it_says_which_file_to_put_where(served, here):
    served[0].shutdown()
    served[0].server_close()
    done = cli("run", "T-n9")
    assert done.code == 2
    assert str(here / "cache" / "instances" / "T-n9.vrp") in done.err


def test_the_data_folders_come_first_subfolders_included(served, here, monkeypatch):
    monkeypatch.setenv("GPU_CVRP_DATA", str(here))
    assert read("T-n9").best_known == 500
    assert not (here / "cache").exists()


def test_a_namesake_or_another_problem_inherits_nothing(served):
    namesake = read(write_vrp("T-n9.vrp", random_instance(8, 2)))
    assert (namesake.best_known, namesake.vehicles) == (None, None)
    assert read("T-n9", capacity=1000).best_known is None


def test_a_name_that_two_sets_have_may_say_which(monkeypatch):
    monkeypatch.setattr(catalogue, "find_local", lambda entry: entry.name)
    names = ["R1_10_1", "pcvrptw/r1_10_1", "X115-HVRP"]
    found = [catalogue.locate(name)[0] for name in names]
    assert found == ["VRPTW/R1_10_1", "PCVRPTW/R1_10_1", "HFVRP/X115-HVRP"]


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(InputError, match='Did you mean "E-n51-k5"'):
        read("E-n51-k6")


def test_a_download_needs_no_writable_cache(served, here):
    (here / "cache").write_text("a file, since nothing is read-only to root")
    assert read("T-n9").best_known == 500
