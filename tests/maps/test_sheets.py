"""Sheets of addresses, through the commands. A matrix or straight lines stand in for the roads."""

import csv
import shutil
from pathlib import Path

import openpyxl
import pandas
import pytest
from helpers import ROOT, cli
from invented_map import BRACKLEY, place_of

from gpu_cvrp import InputError, read
from gpu_cvrp.readers.maps import indexing

pytestmark = [pytest.mark.xdist_group("day"), pytest.mark.usefixtures("here")]

FIRST, SECOND = place_of("Königstraße", 4), place_of("Mill Lane", 3, BRACKLEY)


def places_in(text, towns, nodes=3, **options):
    Path("in.csv").write_text(text, "utf-8")
    options = {"depot_at": "Kirkkokatu 1", "matrix": [[1] * nodes] * nodes} | options
    return list(map(tuple, read("in.csv", map=towns, capacity=9, **options).coordinates.tolist()))


@pytest.mark.parametrize(
    "text",
    [
        'id,Delivery address,kg\na,Königstraße 4,1\nb,"3 Mill Lane, Brackley",1\nTotal,,2\n',
        "id,Street,No,Postcode,City,kg\na,Königstraße,4,1000,Ashby,1\nb,Mill Lane,3,2000,,1\n",
        "Auftrag;PLZ;Ort;Straße;Hausnummer;Gewicht\na;;Ashby;Königstr.;4;1\nb;;Brackley;Mill "
        "Lane;3;1\n",
        "id,address,lat,lon,kg\na,Königstraße 4,,,1\nb,Nowhere 1,52.2,1.00075,1\n",
        'id,address,"lon, lat",kg\na,Königstraße 4,,1\nb,Nowhere 1,"1.00075, 52.2",1\n',
    ],
    ids=["whole", "in parts", "in German", "with some coordinates", "with some pairs"],
)
def test_addresses_give_the_places_of_orders_and_of_the_depot(towns, text):
    depot = {"depot": "yard"}
    assert places_in(text, towns, **depot) == [place_of("Kirkkokatu", 1), FIRST, SECOND]


def test_the_report_names_the_address_and_no_column_that_the_sheet_lacks(towns, caplog):
    with caplog.at_level("INFO"):
        places_in(
            "id,Street,kg\nyard,Kirkkokatu 1,0\na,Kirkkokatu 7,1\nb,Kirkkokatu 9,1\n",
            towns,
            depot="yard",
        )
    assert 'the columns are id "id", address "Street", load "kg".' in caplog.text


def test_a_shipment_may_have_two_addresses_in_its_row(towns):
    text = (
        "id,Pickup address,Delivery address,kg\n"
        'S,Königstraße 4,"Mill Lane 3, 02000",1\nT,Kirkkokuja 1,Kirkkokuja 3,1\n'
    )
    assert places_in(text, towns, nodes=5)[1:3] == [FIRST, SECOND]


def test_one_error_names_every_doubtful_address_with_its_candidates(towns, caplog):
    with pytest.raises(
        InputError, match=r"(?s)row 2.*Mill Lane 3, Ashby.*Brackley.*row 4.*not found"
    ):
        places_in("id,address,kg\na,Mill Lane 3,1\nb,Königstraße 5,1\nc,Rue Inconnue 1,1\n", towns)
    assert 'row 3: "Königstraße 5" is approximate' in caplog.text


def test_without_a_map_the_error_names_the_flag():
    Path("in.csv").write_text("id,address,kg\na,Mill Lane 3,1\n")
    assert "--map" in cli("run", "in.csv", "--capacity", 9).err


DOUBTFUL = "id,address,kg\na,The old mill,1\nb,Mill Lane 3,1\n"


def geocoded(towns, text):
    Path("raw.csv").write_text(text, "utf-8")
    return cli("geocode", "raw.csv", "--map", towns, "--output", "out.csv").code, pandas.read_csv(
        "out.csv", dtype=object
    )


def test_a_sheet_is_corrected_once_and_the_corrections_are_remembered(towns):
    code, sheet = geocoded(towns, DOUBTFUL)
    assert (code, list(sheet["match confidence"])) == (1, ["not found", "doubtful"])
    assert "Mill Lane 3, Brackley (52.2, 1.00075)" in sheet["match candidates"][1]
    sheet.loc[0, ["latitude", "longitude"]] = FIRST
    sheet.loc[1, "matched address"] = "Mill Lane 3, Brackley"
    assert places_in(sheet.to_csv(index=False), towns)[1:] == [FIRST, SECOND]
    assert places_in(DOUBTFUL.replace("The old mill", "the  OLD mill"), towns)[1:] == [
        FIRST,
        SECOND,
    ]
    assert geocoded(towns, DOUBTFUL)[0] == 0


def test_an_address_that_was_retyped_does_not_learn_its_old_coordinates(towns, caplog):
    _, sheet = geocoded(towns, "id,address,kg\na,Kirkkokuja 1,1\nb,Kirkkokuja 3,1\n")
    sheet.loc[0, "address"] = "Königstraße 4"
    assert places_in(sheet.to_csv(index=False), towns)[1] == place_of("Kirkkokuja", 1)
    assert "are still those of Kirkkokuja 1" in caplog.text
    assert places_in("id,address,kg\na,Königstraße 4,1\n", towns, nodes=2)[1] == FIRST


def test_stored_corrections_still_hold(towns, tmp_path):
    (folder := tmp_path / "data" / "gpu-cvrp").mkdir(parents=True)
    shutil.copy(ROOT / "tests" / "stored" / "corrections-1.json", folder / "corrections.json")
    assert places_in(DOUBTFUL, towns)[1:] == [FIRST, SECOND]


def test_the_users_text_stays_text_in_the_geocoded_sheet(towns):
    Path("in.csv").write_text("address,note\nKirkkokuja 1,=1+1\n")
    assert [
        cli("geocode", "in.csv", "--map", towns, "-o", name).code
        for name in ("a.xlsx", "a.csv", "in.csv")
    ] == [0, 0, 2]
    assert openpyxl.load_workbook("a.xlsx").active["B2"].data_type == "s"
    assert list(csv.reader(Path("a.csv").read_text().splitlines()))[1][1] == "'=1+1"


@pytest.mark.parametrize(
    "spoil",
    [lambda data: data[: len(data) // 2], lambda data: data[:20], lambda data: b"<osm/>",
     lambda data: b"", lambda data: data[:200] + bytes(50) + data[250:]],
    ids=["cut off", "only a header", "another format", "empty", "damaged"],
)  # fmt: skip
def test_a_bad_map_gets_one_clear_line(towns, spoil):
    Path("bad.osm.pbf").write_bytes(spoil(towns.read_bytes()))
    Path("in.csv").write_text(DOUBTFUL)
    done = cli("run", "in.csv", "--capacity", 9, "--map", "bad.osm.pbf")
    assert (done.code, done.err.splitlines()[-1].startswith("Error: bad.osm.pbf ")) == (2, True)


def test_an_interrupted_index_leaves_nothing_and_a_finished_one_is_kept_by_content(
    towns, tmp_path, monkeypatch
):
    def interrupt(self):
        raise KeyboardInterrupt

    monkeypatch.setenv("GPU_CVRP_CACHE", str(tmp_path / "cache"))
    text = "id,address,kg\na,Königstraße 4,1\n"
    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr(indexing._Indexer, "finish", interrupt)
        places_in(text, towns, nodes=2)
    assert not list(tmp_path.glob("cache/maps/*/*"))
    assert places_in(text, towns, nodes=2)[1] == FIRST
    monkeypatch.setattr(indexing._Indexer, "finish", interrupt)
    assert places_in(text, shutil.copy(towns, "renamed.pbf"), nodes=2)[1] == FIRST
