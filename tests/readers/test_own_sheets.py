"""Tables as business systems and people write them."""

import logging

import numpy as np
import openpyxl
import pandas
import pytest
from helpers import cli

from gpu_cvrp import InputError, Instance, read, solve
from gpu_cvrp.model.problems.conversion import records_of

PLACES = [(51.44, 5.47), (51.3888, 5.5395), (51.4769, 5.421), (51.4394, 5.4599), (51.4612, 5.5277)]
IDS, LOADS = ("depot", "A1", "A2", "A3", "A4"), [0, 200, 160, 280, 190]
HEADER = "id,lat,lon,demand"


def table(header=HEADER, line="{id},{lat},{lon},{load}", rows=slice(None)):
    lines = [
        line.format(id=name, lat=lat, lon=lon, load=load, k=k)
        for k, (name, (lat, lon), load) in enumerate(zip(IDS, PLACES, LOADS, strict=True))
    ]
    return "\n".join([header, *lines[rows], ""])


@pytest.fixture
def load(here, caplog):
    caplog.set_level(logging.INFO, "gpu_cvrp")

    def load(text, **options):
        (here / "in.csv").write_text(text, "utf-8")
        return read("in.csv", **{"capacity": 900} | options)

    return load


def assert_is_the_clean_table(instance):
    assert instance.ids == IDS
    assert instance.demands.tolist() == LOADS
    assert instance.metric == "great-circle"
    assert instance.coordinates == pytest.approx(np.array(PLACES))


@pytest.mark.parametrize(
    "header",
    [
        "Order No.,Ship-To Latitude,Ship-To Longitude,order_weight_kg",
        "deliveryId,dropLat,dropLng,totalWeight", "SHIPMENT_REF,CUSTLAT,CUSTLON,QTY_PALLETS",
        "Auftragsnummer,Breitengrad,Längengrad,Liefergewicht", "Kunde,Breite,Länge,Menge",
        "N° commande,Latitude,Longitude,Poids (kg)", "Cliente,Latitudine,Longitudine,Quantità",
        "Klant,Breedtegraad,Lengtegraad,Aantal", "Asiakas,Leveysaste,Pituusaste,Paino",
        "Klient,Szerokość geograficzna,Długość geograficzna,Waga", "Müşteri,Enlem,Boylam,Ağırlık",
        "Номер заказа,Широта,Долгота,Вес", "订单编号,纬度,经度,货物重量", "注文番号,緯度,経度,数量",
        "주문번호,위도,경도,무게", "Mã đơn,Vĩ độ,Kinh độ,Khối lượng", "รหัส,ละติจูด,ลองจิจูด,น้ำหนัก",
    ],
)  # fmt: skip
def test_titles_are_known_within_others_and_in_other_languages(load, caplog, header):
    assert_is_the_clean_table(load(table(header)))
    assert all(f'"{title}"' in caplog.text for title in header.split(","))


def test_values_tell_a_place_from_a_parcels_size_and_a_load_from_its_price(load):
    header = "Ref,Breite,Länge,Geo Breite,Geo Länge,Weight class,Unit weight,Order value,Net weight"
    assert_is_the_clean_table(load(table(header, "{id},8{k},12{k},{lat},{lon},B,2,99,{load}")))


def test_columns_with_unknown_titles_are_taken_by_their_values_with_a_warning(load, caplog):
    assert_is_the_clean_table(load(table("id,pohj,itä,demand")))
    assert '"pohj" is taken as the latitude' in caplog.text


@pytest.mark.parametrize(
    ("header", "line", "words"),
    [
        ("id,A Lat,A Lon,demand,B Lat,B Lon,C Lat,C Lon", ",{lat}1,{lon}1,{lat}2,{lon}2",
            ['--lat-column "A Lat" --lon-column "A Lon" or --lat-column "B Lat"']),
        ("id,lat,lon,stuff,note", ",fragile", ['"stuff"', "Name it with --demand-column."]),
    ],
)  # fmt: skip
def test_where_it_cannot_tell_it_lists_the_candidates_and_the_flag(load, header, line, words):
    with pytest.raises(InputError) as refusal:
        load(table(header, "{id},{lat},{lon},{load}" + line))
    assert all(word in str(refusal.value) for word in words)


def test_a_customer_may_have_several_orders(load):
    assert load(table("customer,lat,lon,demand,Order #", "Aldo,{lat},{lon},{load},{id}")).ids == IDS
    assert load(table("customer,lat,lon,demand", "Aldo,{lat},{lon},{load}")).ids == (2, 3, 4, 5, 6)


@pytest.mark.parametrize(
    ("north", "east", "point"),
    [
        ("33.5° S", "70.25° W", (-33.5, -70.25)), ("N 51,5", "E 5,25", (51.5, 5.25)),
        ("51°30'36\"N", "5°15\u203200\u2033E", (51.51, 5.25)),
        ("51° 30.6' N", "005° 15' E", (51.51, 5.25)),
        ("51 30 36 S", "5 15 0 W", (-51.51, -5.25)), ("-0:30:00", "5d15m", (-0.5, 5.25)),
        ("北纬39度54分", "东经116度24分", (39.9, 116.4)), ("51.5N", "5.25E", (51.5, 5.25)),
    ],
)  # fmt: skip
def test_degrees_may_have_minutes_and_compass_letters_in_two_cells_or_one(north, east, point):
    for cells in (
        {"lat": north, "lon": east},
        {"position": f"{north} {east}"},
        {"gps": f"{east}; {north}"},
    ):
        if "gps" in cells and not east.strip("'\"")[-1].isupper():
            continue  # only a letter says that the longitude is first
        frame = pandas.DataFrame({"id": ["depot"], "demand": [0]} | cells)
        assert Instance.from_frame(frame, 1).coordinates[0] == pytest.approx(point)


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("GPS", "({lat}, {lon})"), ("where", "{lat} {lon}"), ("lon/lat", "{lon},{lat}"),
        ("LngLat", "[{lon}, {lat}]"), ("geom", "POINT({lon} {lat})"), ("map", "geo:{lat},{lon}"),
    ],
)  # fmt: skip
def test_both_coordinates_may_share_a_cell(load, title, cell):
    assert_is_the_clean_table(load(table(f"id,{title},demand", f'{{id}},"{cell}",{{load}}')))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("51.4394,5.4599", "0,0", '"A3" .row 5. is at 0, 0'),
        ("51.4394,5.4599", "5.4599,51.4394", '"A3" .row 5.*swapped'),
        ("51.4394,5.4599", "5.4599 E,51.4394 N", "row 5.*swapped"),
        ("5.4599", "5.4599 O", "east or west"), ("5.4599", "5°75'", "row 5.*not a number"),
        ("280\n", "1.200\n", 'row 5.*demand "1.200" is ambiguous'),
        ("160\nA3,51.4394,5.4599,280", "1 t\nA3,51.4394,5.4599,280 kg", "mixes t and kg"),
    ],
)  # fmt: skip
def test_what_would_give_a_wrong_plan_is_refused(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(table().replace(old, new))


def test_a_far_order_is_named_and_planned(load, caplog):
    assert len(load(table().replace("5.4599", "-5.4599")).ids) == 5
    assert '"A3" (row 5) at 51.4394, -5.4599 is 75' in caplog.text


def test_the_advice_on_decimal_marks_leaves_the_degrees_alone(load):
    instance = load(table().replace("280\n", "1.200\n"), decimal=",", capacity=2000)
    assert (instance.demands[3], instance.coordinates[2, 1]) == (1200, 5.421)


@pytest.mark.parametrize(
    "row",
    ["Total,,,830", "Summe:,,,830", ",,,830", "合计,,,830", "TOTAL,257.2,27.4,830", ",,Total,830"],
)
def test_a_row_of_totals_is_named_and_left_out(load, caplog, row):
    assert_is_the_clean_table(load(table() + row + "\n"))
    assert "row 7 is a total" in caplog.text


def test_a_row_of_units_is_named_and_gives_the_columns_their_units(load, caplog):
    text = table(HEADER + ",service\n,deg,deg,kg,seconds", "{id},{lat},{lon},{load},{k}80")
    instance = load(text, speed=30, shift="8:00-17:00")
    assert_is_the_clean_table(instance)
    assert records_of(instance._problem)[1].service == pytest.approx(3)
    assert "row 2 gives the units" in caplog.text


def test_the_depot_may_be_outside_the_table_or_repeated_in_every_row(load):
    orders = table(rows=slice(1, None))
    for place in ("51.44,5.47", "51.44 N, 5.47 E", (51.44, 5.47)):
        assert_is_the_clean_table(load(orders, depot_at=place))
    assert load(orders, depot_at="51.44,5.47", depot="Yard").ids[0] == "Yard"
    header = "id,Ship-From Lat,Ship-From Lon,Ship-To Lat,Ship-To Lon,demand"
    assert_is_the_clean_table(
        load(table(header, "{id},51.44,5.47,{lat},{lon},{load}", slice(1, None)))
    )
    with pytest.raises(InputError, match=r"the depot.*swapped"):
        load(orders, depot_at="5.47,51.44")


def test_beside_a_depot_outside_an_order_with_no_demand_stays_an_order(load):
    assert (
        len(load(table(rows=slice(1, None)).replace(",200", ",0"), depot_at="51.44,5.47").customers)
        == 4
    )


@pytest.mark.parametrize("options", [{}, {"depot": "A1"}])
def test_no_advice_turns_an_order_into_the_depot(load, options):
    with pytest.raises(InputError, match="--depot-at") as refusal:
        load(table(rows=slice(1, None)), **options)
    assert "--depot ID" not in str(refusal.value)


@pytest.mark.parametrize("name", ["depot", "Depot (return)", "end"])
def test_a_depot_that_also_closes_the_list_counts_once(load, name):
    assert_is_the_clean_table(load(table() + f"{name},51.44,5.47,0\n"))


def test_the_orders_are_found_beside_a_sheet_of_vehicles(here):
    book = openpyxl.Workbook()
    book.active.append(["name", "weight"])
    sheet = book.create_sheet("Monday")
    for line in table("Order Ref,Drop Lat,Drop Lon,Gross kg").splitlines():
        sheet.append(line.split(","))
    book.save("in.xlsx")
    assert_is_the_clean_table(read("in.xlsx", capacity=900))


def test_a_plan_that_names_rows_by_number_still_opens_once_the_ids_are_known(load, here):
    instance = load(table("Order Ref,lat,lon,demand"))
    (here / "old.json").write_text('{"format_version": 1, "routes": [[3, 6, 4, 5]]}')
    done = cli("check", "in.csv", "old.json", "--capacity", 900, "--json")
    assert (done.code, done.json[0]["routes"]) == (0, [["A1", "A4", "A2", "A3"]])
    assert solve(instance, initial="old.json", generations=0).cost <= done.json[0]["cost"]


def test_a_fleets_total_is_no_vehicle(load, here):
    (here / "vans.csv").write_text("name,count,capacity\nvan,2,500\nTotal,2,1000\n")
    (van,) = load(table(), capacity=None, fleet="vans.csv")._problem.fleet
    assert van.name == "van"


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("订单编号,纬度,经度,重量", "gbk"), ("注文番号,緯度,経度,数量", "cp932"),
        ("주문번호,위도,경도,무게", "cp949"), ("Номер,Широта,Долгота,Вес", "cp1251"),
    ],
)  # fmt: skip
def test_a_header_tells_the_code_page_in_which_excel_saved_it(here, header, encoding):
    (here / "in.csv").write_text(table(header), encoding)
    assert_is_the_clean_table(read("in.csv", capacity=900))


def test_a_customer_may_be_called_total(load):
    text = table(HEADER + ",name", "{id},{lat},{lon},{load},Shop") + "A5,51.45,5.5,830,Total\n"
    assert load(text).ids[-1] == "A5"
