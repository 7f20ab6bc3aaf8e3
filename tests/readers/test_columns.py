"""What the columns of orders, fleets and depots are taken for, and what a run says of them."""

import logging
import math
import re
import shlex

import pytest
from helpers import cli

from gpu_cvrp import InputError, read, solve
from gpu_cvrp.model.problems.conversion import records_of

pytestmark = pytest.mark.xdist_group("rich")

ORDERS = {
    "id": ["depot", "a", "b"],
    "lat": [51.44, 51.45, 51.43],
    "lon": [5.47, 5.48, 5.48],
    "demand": [0, 500, 600],
}
WINDOW = {"window": ["", "08:00-09:00", "08:00-12:00"]}
VANS = {"name": ["small van", "lorry"], "capacity": [700, 2000]}


def write(path, columns, encoding="utf-8"):
    rows = [columns, *zip(*columns.values(), strict=True)]
    path.write_text("".join(",".join(f'"{c}"' for c in row) + "\n" for row in rows), encoding)


@pytest.fixture
def load(here, caplog):
    caplog.set_level(logging.INFO, "gpu_cvrp")

    def load(more=(), fleet=None, base=ORDERS, **options):
        write(here / "orders.csv", base | dict(more))
        if fleet is not None:
            write(here / "fleet.csv", fleet)
        options = ({"capacity": 900} if fleet is None else {"fleet": "fleet.csv"}) | options
        return read("orders.csv", **{"speed": 30} | options)

    return load


def orders_of(instance):
    return [records_of(instance._problem)[row] for row in instance.customers]


def able(instance):
    """The names of the vehicles that may serve each order."""
    fleet = instance._problem.fleet
    return [
        [one.name for one in fleet if order.skills <= one.skills] for order in orders_of(instance)
    ]


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        *((title, 20) for title in (
            "Service time per stop", "Est. service time (min)", "Planned service time",
            "tiempo_servicio", "Tiempo de descarga", "Servicezeit", "Entladedauer [Min.]",
            "Standzeit", "Aufenthaltsdauer",
            "Durée de service (min)", "Temps sur place", "svc_time",
            "Minutes on site", "stop_duration_minutes", "Time at customer", "dwell", "Dauer",
            "Tempo de atendimento", "Durata sosta", "Lostijd", "Purkuaika", "Czas rozładunku",
            "Время обслуживания, мин", "Время разгрузки",
            "服务时间", "卸货时长(分钟)", "作業時間", "하차 시간",
            "Loading time", "Zorgum (min)", "serviceTime", "delivery_duration_min", "Drop time",
        )),
        ("service_time_s", 1200), ("Service (seconds)", 1200), ("Zorgum", "20 min"),
        ("Обслуживание", "20 мин"), ("service", "PT20M"),
    ],
)  # fmt: skip
def test_a_service_time_is_found_by_the_words_of_its_title(load, caplog, title, cell):
    assert [one.service for one in orders_of(load(WINDOW | {title: ["", cell, cell]}))] == [20, 20]
    assert f'service time "{title}"' in caplog.text


@pytest.mark.parametrize(
    "title", ["Zorgum", "Travel time (min)", "Actual service time", "Lead time", "Waiting minutes"]
)
def test_other_minutes_beside_windows_are_not_passed_over_in_silence(load, caplog, title):
    assert [one.service for one in orders_of(load(WINDOW | {title: ["", 20, 35]}))] == [0, 0]
    assert f'column "{title}" does not affect the routes' in caplog.text


def test_the_report_names_the_columns_that_are_used_and_those_that_are_not(load, caplog):
    load({"Phone": ["", "1-2", "3-4"], "Notes": ["", "ring", ""]}, VANS | {"CO2 per km": [1, 2]})
    assert (
        'orders.csv: the columns are id "id", latitude "lat", longitude "lon", load' in caplog.text
    )
    assert 'orders.csv: not used for the routes: "Phone", "Notes".' in caplog.text
    assert 'fleet.csv: the columns are name "name", capacity "capacity".' in caplog.text
    assert 'fleet.csv: not used for the routes: "CO2 per km".' in caplog.text


@pytest.mark.parametrize(
    ("orders", "fleet"),
    [
        ({"VehicleSizeRestriction": ["", "small van", ""]}, {}),
        ({"zorg": ["", "Small Van", "lorry; small van"]}, {}),
        ({"Not allowed": ["", "lorry", ""]}, {}),
        ({"Fahrzeugtyp": ["", "Sprinter", ""]}, {"Typ": ["Sprinter", "LKW"]}),
        ({"Assigned Driver": ["", "Driver A", ""]}, {"driver": ["Driver A", "Driver B"]}),
        ({"Plate": ["", "AB-12", ""]}, {"Licence plate": ["AB-12", "CD-34"]}),
        ({"Skills (optional)": ["", "chilled", ""]}, {"skills": ["chilled", ""]}),
        ({"Anforderungen": ["", "Kühlung", "none"]}, {"Ausstattung": ["kühlung", ""]}),
        ({"Temperature": ["", "chilled", "ambient"]}, {"skills": ["chilled", ""]}),
        ({"cold_chain": ["", True, False]}, {"refrigerated": [True, False]}),
        ({"Kühlware": ["", "ja", "nein"]}, {"Kühlfahrzeug": ["ja", "nein"]}),
        ({"requiere_frio": ["", "sí", "no"]}, {"tipo": ["refrigerado", "seco"]}),
        ({"Needs liftgate": ["", 1, 0]}, {"has_tail_lift": [1, 0]}),
        ({"Requires zorg": ["", "x", ""]}, {"Zorg": ["yes", "no"]}),
        ({"冷藏": ["", "是", "否"]}, {"冷藏车": ["是", "否"]}),
    ],
)
def test_cells_and_words_tie_an_order_to_its_vehicles(load, orders, fleet):
    assert able(load(orders, VANS | fleet)) == [["small van"], ["small van", "lorry"]]


def test_leaving_out_the_fleets_side_of_a_need_does_not_lose_the_orders(load):
    with pytest.raises(InputError, match='"cold_chain" looks like a skill'):
        load({"cold_chain": ["", 1, 0]}, VANS | {"reefer": [1, 0]}, ignore_columns=["reefer"])


@pytest.mark.parametrize(
    "header",
    [
        "vehicle_id,capacity_kg,fixed_cost,cost_per_km,max_working_hours,shift_start,shift_end",
        "veh_id,Payload,startup_cost,Rate/km (EUR),max_shift_h,avail_start,avail_end",
        "Fahrzeug,Nutzlast,Fixkosten,Kosten pro km,Max. Arbeitszeit (h),Schichtbeginn,Schichtende",
        "id_vehiculo,capacidad,costo_fijo,costo_km,jornada_max_horas,hora_inicio,hora_fin",
        "Véhicule,Capacité,Coût fixe,Coût par km,Durée max (h),Heure de début,Heure de fin",
        "veículo,capacidade,custo fixo,custo por km,duração máxima (h),início,fim",
        "Voertuig,Laadvermogen,Vaste kosten,Kosten per km,Max duur (uur),Starttijd,Eindtijd",
        "Машина,Грузоподъёмность,Фиксированная цена,Цена за км,Макс. смена (ч),Начало,Конец",
        "车辆编号,载重,固定成本,每公里成本,最长工作时间(小时),开始时间,结束时间",
    ],
)
def test_a_fleet_is_read_in_the_languages_of_the_orders(load, header):
    cells = "T1", 900, 40, 1.3, 7.5, "08:00", "17:00"
    fleet = {title: [cell] for title, cell in zip(header.split(","), cells, strict=True)}
    (van,) = load(fleet=fleet)._problem.fleet
    assert van.name == "T1"
    assert van.capacity == (900,)
    assert van.fixed_cost == 40
    assert van.cost_per_distance == 1.3
    assert (van.max_duration, van.shift) == (450, (480, 1020))


@pytest.mark.parametrize(
    "column",
    [
        {"is_available": [0, 1]}, {"Verfügbar": ["nein", "ja"]}, {"activo": ["", "x"]},
        {"Out of service": ["yes", ""]}, {"status": ["In maintenance", "available"]},
        {"estado": ["en mantenimiento", "disponible"]}, {"zorg": ["broken", "active"]},
        {"count": [3, 1], "available": [False, True]},
    ],
)  # fmt: skip
def test_a_vehicle_that_is_off_the_road_is_left_out(load, column):
    assert [one.name for one in load(fleet=VANS | column)._problem.fleet] == ["lorry"]


@pytest.mark.parametrize(
    ("column", "field", "value"),
    [
        ({"capacity": ["900 kg"] * 2}, "capacity", (900,)),
        ({"max_shift_min": [150] * 2}, "max_duration", 150),
        ({"max shift": [8] * 2}, "max_duration", 480),
        ({"Lenkzeit": ["4:30"] * 2}, "max_travel_time", 270),
        ({"Range": ["100 miles"] * 2}, "max_distance", pytest.approx(160.9344)),
        ({"cost per mile": ["$1.609344"] * 2}, "cost_per_distance", pytest.approx(1)),
        ({"cost per minute": [0.5] * 2}, "cost_per_time", 0.5),
        ({"max orders": [5] * 2}, "max_stops", 5),
        ({"shift start": [8] * 2, "shift end": [17] * 2}, "shift", (480, 1020)),
        ({"shift": ["0-600"] * 2}, "shift", (0, 600)),
    ],
)
def test_a_fleets_cells_may_have_units(load, column, field, value):
    assert getattr(load(fleet=VANS | column)._problem.fleet[0], field) == value


def test_a_row_of_units_works_in_a_fleet(load):
    fleet = {"name": ["", "van"], "capacity": ["kg", 900], "max duration": ["h", 2]}
    assert load(fleet=fleet)._problem.fleet[0].max_duration == 120


@pytest.mark.parametrize(
    ("load_title", "fleet"),
    [
        ("demand_tons", {"capacity_kg": [400]}), ("Gewicht (t)", {"Nutzlast (kg)": [400]}),
        ("weight_lbs", {"capacity": ["400 kg"]}), ("volume (l)", {"capacity_m3": [4]}),
        ("pallets", {"capacity_kg": [400]}), ("重量(吨)", {"载重(公斤)": [400]}),
    ],
)  # fmt: skip
def test_a_load_and_its_capacity_need_one_unit(load, load_title, fleet):
    base = {name: cells for name, cells in ORDERS.items() if name != "demand"}
    with pytest.raises(InputError, match="one unit"):
        load({load_title: [0, 1, 2]}, {"name": ["van"]} | fleet, base)


def test_loads_find_their_capacities_across_languages(load, caplog):
    base = {name: cells for name, cells in ORDERS.items() if name != "demand"}
    fleet = {"name": ["van"], "capacity_m3": [9], "capacity_kg": [900], "max pallets": [4]}
    instance = load({"Gewicht": [0, 50, 60], "Volumen": [0, 1, 2]}, fleet, base)
    assert instance._problem.fleet[0].capacity == (9, 900)
    assert orders_of(instance)[0].delivery == (1, 50)
    assert '"max pallets" does not affect the routes' in caplog.text


@pytest.mark.parametrize(("capacity", "demands"), [(4, [0, 2, 3]), (900, [0, 500, 600])])
def test_of_two_loads_the_one_that_the_capacity_limits_is_taken(load, caplog, capacity, demands):
    base = {name: cells for name, cells in ORDERS.items() if name != "demand"}
    instance = load({"pallets": [0, 2, 3], "volume": [0, 500, 600]}, None, base, capacity=capacity)
    assert instance.demands.tolist() == demands
    assert re.search("does not affect the routes: the load is.*--demand-column", caplog.text)


@pytest.mark.parametrize(
    ("column", "paces"),
    [
        ({"avg_speed_kmph": [40, 40]}, [1.5, 1.5]),
        ({"speed": [40, 15]}, [1.5, 4]),
        ({"speed": ["", "20 km/h"]}, [3, 3]),
    ],
)
def test_each_vehicle_has_its_own_speed_and_a_blank_is_the_slowest(load, column, paces):
    problem = load(WINDOW, VANS | column, speed=None)._problem
    assert [one.profile.pace for one in problem.vehicle_types] == paces


def test_zero_and_factors_are_no_speeds_and_the_flag_wins_with_a_warning(load, caplog):
    with pytest.raises(InputError, match="speed must be a positive number"):
        load(WINDOW, VANS | {"speed": [40, 0]}, speed=None)
    with pytest.raises(InputError, match="need travel times"):
        load(WINDOW, VANS | {"speed factor": [1, 0.6]}, speed=None)
    problem = load(WINDOW, VANS | {"speed": [40, 15]}, speed=30)._problem
    assert [one.profile.pace for one in problem.vehicle_types] == [2, 2]
    assert "the travel times are those of --speed" in caplog.text


def test_one_refusal_names_all_doubtful_columns_and_its_flags_settle_them(load):
    more, fleet = {"Termin": ["", "9:00", "11:00"]}, VANS | {"zorg": [1, 5], "blum's": [90, 80]}
    with pytest.raises(InputError) as refusal:
        load(more, fleet)
    flags = ['--window-end-column "Termin"', '--fleet-column "max_stops=zorg"']
    flags += ['--fleet-column "max_distance=blum\'s"']
    assert all(flag in str(refusal.value) for flag in flags)
    command = ["run", "orders.csv", "--fleet", "fleet.csv", "--speed", 30, "--generations", 5]
    done = cli(*command, *shlex.split(" ".join(flags)))
    assert done.code == 0
    assert 'most stops "zorg", longest distance "blum\'s"' in done.err


def test_flags_tie_columns_of_any_title_together(load):
    instance = load(
        {"A": ["", "yes", "no"], "B": [0, 1, 2], "C": ["", 5, 5], "D": ["", 10, 10]},
        VANS | {"E": ["yes", "no"], "F": [3, 4]},
        columns={"skill:ice": "A", "load:crates": "B", "service": ["C", "D"]},
        fleet_columns={"skill:ice": "E", "capacity:crates": "F"},
    )
    assert able(instance)[0] == ["small van"]
    assert (orders_of(instance)[1].delivery, orders_of(instance)[1].service) == ((600, 2), 15)
    with pytest.raises(InputError, match='Did you mean "service"'):
        load(columns={"servise": "id"})


@pytest.mark.parametrize(
    "more",
    [
        {"Shipment ID": ["", "S1", "S1"], "Type": ["", "pickup", "delivery"]},
        {"Sendung": ["", 7, 7], "Art": ["", "Abholung", "Lieferung"]},
    ],
)
def test_a_shipments_ends_are_joined_and_must_agree(load, more):
    with pytest.raises(InputError, match="its ends have the amounts 500 and 600"):
        load(more)


def test_a_pickup_at_a_customers_own_door_is_no_shipment(load):
    more = {"Order": ["", 7, 7], "Type": ["", "pickup", "delivery"], "lat": [51.44, 51.45, 51.45]}
    assert orders_of(load(more))[0].pickup == (500,)


@pytest.mark.parametrize(
    "more",
    [{"Locked": ["", "yes", ""]}, {"Assigned Driver": ["", "A", "B"]}],
)
def test_a_rule_that_cannot_be_kept_is_refused_by_name(load, more):
    with pytest.raises(InputError, match=f'column "{next(iter(more))}"'):
        load(WINDOW | more)


def test_an_earlier_route_is_named_as_having_no_effect(load, caplog):
    load({"Route": ["", 1, 2]})
    assert 'column "Route" does not affect the routes' in caplog.text


@pytest.mark.parametrize("title", ["Sales Order", "Zorgum"])
def test_a_different_code_in_each_row_is_the_id(load, title):
    base = {name: cells for name, cells in ORDERS.items() if name != "id"}
    assert load({title: ["", "SO-7", "SO-9"]}, None, base).ids == ("depot", "SO-7", "SO-9")


def test_addresses_without_coordinates_are_told_so(load):
    base = {"Order": ["a", "b", "Total"], "Street": ["Mill Lane 1", "Dock 2", ""], "kg": [1, 2, 3]}
    with pytest.raises(InputError, match=r'addresses ."Street". but no coordinates') as refusal:
        load(base=base)
    assert not re.search("matrix|Total", str(refusal.value))


@pytest.mark.parametrize("end", [30600, 7200, 1_780_000_000])
def test_seconds_are_not_taken_for_minutes(load, end):
    more = {"tw start": ["", end - 1800, end - 900], "tw end": ["", end, end]}
    with pytest.raises(InputError, match="--time-unit seconds"):
        load(more)
    assert orders_of(load(more, time_unit="seconds"))[0].windows[0][1] == pytest.approx(end / 60)


def test_depots_may_have_a_table_of_their_own_or_stand_in_the_fleet(load, here):
    base = {name: cells[1:] for name, cells in ORDERS.items()}
    depots = {"Lager": ["N", "S"], "Breite": [51.451, 51.431], "Länge": [5.481, 5.481]}
    write(here / "depots.csv", depots | {"Öffnungszeiten": ["06:00-20:00", ""]})
    instance = load((), VANS | {"Depot": ["N", "S"]}, base, depots="depots.csv")
    assert [place.window for place in records_of(instance._problem)[:2]] == [
        (360, 1200),
        (0, math.inf),
    ]
    homes = VANS | {"start lat": depots["Breite"], "start lon": depots["Länge"]}
    results = [solve(one, generations=10) for one in (instance, load((), homes, base))]
    assert [(one.routes, one.vehicles) for one in results] == [([["a"], ["b"]], VANS["name"])] * 2
    assert results[0].cost == results[1].cost < 1


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Газель", "cp1251"), ("軽トラック", "cp932"), ("소형 화물차", "cp949"), ("小型货车", "gbk"),
     ("Kühlwagen", "cp1252"), ("Camión", "cp1252")],
)  # fmt: skip
def test_the_names_in_a_fleet_tell_its_code_page(load, here, name, encoding):
    load()
    write(here / "fleet.csv", {"name": [name], "capacity": [900]}, encoding)
    assert read("orders.csv", fleet="fleet.csv")._problem.fleet[0].name == name
