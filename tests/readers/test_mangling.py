"""Any mangling of a valid file either loads or raises our own error."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_cvrp import InputError, Instance, read, solve
from gpu_cvrp.readers.catalogue import DATA
from gpu_cvrp.readers.plans.checking import audit

WORDS = [
    b"",
    b"\n",
    b",",
    b";",
    b'"',
    b"-1",
    b"nan",
    b"inf",
    b"1e999",
    b"9" * 30,
    b"\0",
    b"\xff\xfe",
    b":",
    b"EOF",
    b"[]",
    b".",
]
OTHERS = [
    "sheet-one-cell/orders.csv", "sheet-hemispheres/orders.csv", "matrix-pairs/roads.csv",
    "matrix-triangle/roads.csv", "matrix-osrm/roads.json", "matrix-google/roads.json",
    "vrplib-named-nodes/named.vrp", "vrplib-tsp/ring.tsp",
]  # fmt: skip
words = st.sampled_from(WORDS) | st.binary(max_size=3)
edit = st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 3, 20, 10**6]), words)
edits = st.lists(edit, min_size=1, max_size=3)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder, bakery = tmp_path_factory.mktemp("samples"), solve("bakery", generations=1)
    for name in ("paper-9.vrp", "villages-60.vrp", "bakery.csv"):
        (folder / name).write_bytes((DATA / name).read_bytes())
    for suffix in ("sol", "json", "csv", "xlsx"):
        bakery.write(folder / f"plan.{suffix}")
    table = read("paper-9").matrix
    np.save(folder / "matrix.npy", table)
    np.savetxt(folder / "matrix.csv", table, "%d", ",", header="1,2,3,4,5,6,7,8,9", comments="")
    for case in OTHERS:
        (folder / case.replace("/", "-")).write_bytes((ROOT / "tests/inputs" / case).read_bytes())
    import pandas

    pandas.read_csv(DATA / "bakery.csv").to_excel(folder / "bakery.xlsx", index=False)
    return folder


def open_as(name, path):
    if name.startswith("plan"):
        return audit("bakery", path, {})
    if "roads" in name:
        return read(ROOT / "tests/inputs/matrix-pairs/orders.csv", capacity=900, matrix=path)
    return read("paper-9", matrix=path) if name.startswith("matrix") else read(path, capacity=100)


@pytest.mark.parametrize(
    "name",
    [
        "paper-9.vrp",
        "villages-60.vrp",
        "bakery.csv",
        "bakery.xlsx",
        "matrix.csv",
        "matrix.npy",
        "plan.sol",
        "plan.json",
        "plan.csv",
        "plan.xlsx",
        *(case.replace("/", "-") for case in OTHERS),
    ],
)
@settings(max_examples=80)
@given(edits=edits)
def test_a_mangled_file_loads_or_is_refused(samples, name, edits):
    data = (samples / name).read_bytes()
    for share, length, word in edits:
        start = int(share * len(data))
        data = data[:start] + word + data[start + length :]
    path = samples / f"mangled{Path(name).suffix}"
    path.write_bytes(data)
    with suppress(InputError):
        assert isinstance(open_as(name, path), Instance | dict)


def test_the_samples_load_unmangled(samples):
    for path in samples.iterdir():
        assert path.stem == "mangled" or open_as(path.name, path)
