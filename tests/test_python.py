"""The Python interface, tried as a new user would."""

import itertools
import logging
from html.parser import HTMLParser

import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure
from suites import random_instance

from gpu_cvrp import InputError, Instance, read, solve, solve_many

ORDERS = pandas.DataFrame(
    {"id": ["depot", "a", "b"], "x": [0, 3, 0], "y": [0, 4, 12], "crates": [0, 3, 4]}
)
COSTS = pandas.DataFrame([[0, 1, 50], [60, 0, 2], [4, 70, 0]], ORDERS.id, ORDERS.id)
"""The only cheap way round is depot, a, b."""


@pytest.mark.parametrize("as_file", [False, True])
def test_orders_are_solved_in_one_call(here, as_file):
    ORDERS.to_csv("orders.csv", index=False)
    result = solve("orders.csv" if as_file else ORDERS, capacity=5, demand_column="crates")
    assert isinstance(result.instance, Instance)
    assert sorted(zip(result.routes, result.loads, result.distances, strict=True)) == [
        (["a"], 3, 10),
        (["b"], 4, 24),
    ]


def test_an_instance_takes_other_limits_but_no_reading_options():
    instance = Instance([0, 1, 1], 1, coordinates=np.eye(3), best_known=5)
    (result,) = solve_many([instance], capacity=2)
    assert (len(result.routes), result.gap) == (1, None)
    with pytest.raises(InputError, match='"demand_column" is for reading'):
        solve(instance, demand_column="crates")


def test_a_results_frame_is_an_initial_plan_in_any_order_of_rows():
    first = solve("villages-60", generations=30)
    again = solve(
        "villages-60", initial=first.to_frame().sample(frac=1, random_state=1), generations=0
    )
    assert again.cost == first.cost < solve("villages-60", generations=0).cost


def test_a_function_stops_the_search():
    calls, seen = itertools.count(), []
    bare = solve(
        "villages-60", generations=10**9, stop=lambda: next(calls) == 2, progress=seen.append
    )
    told = solve("villages-60", generations=10**9, stop=lambda now: now.generation >= 3)
    assert (bare.stopped_by, len(seen)) == ("interrupt", 3)
    assert told.stopped_by == "interrupt"
    assert told.generations >= 3


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: solve("paper-9", timelimit=1), 'mean "time_limit"'),
        (lambda: solve(ORDERS, capcity=1), 'mean "capacity"'),
        (lambda: solve("paper-9", intial=[]), 'mean "initial"'),
        (lambda: read("bakery", demand_col="a"), 'mean "demand_column"'),
        (lambda: Instance.from_frame(ORDERS, 5, vehicle=2), 'mean "vehicles"'),
        (lambda: solve("paper-9", stop=5), "stop must be"),
        (lambda: solve("paper-9", initial=[1, 2]), "A plan must be"),
        (lambda: solve("paper-9", initial=ORDERS), 'needs the columns "route"'),
        (lambda: solve({"x": [1]}), "not dict"),
        (lambda: solve_many("paper-9"), "use solve"),
    ],
)
def test_a_slip_is_named_with_the_way_out(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_a_misspelt_argument_of_an_instance_names_the_right_one():
    with pytest.raises(TypeError, match='mean "coordinates"'):
        Instance([0], 1, coordinate=[(0, 0)])


@pytest.mark.parametrize(
    "matrix",
    [
        COSTS.iloc[[2, 0, 1], [1, 2, 0]],
        COSTS.iloc[::-1, ::-1].reset_index(drop=True),
        COSTS.reindex(index=["z", "b", "a", "depot"], columns=["a", "z", "depot", "b"]),
        COSTS.rename(index=str.upper),
    ],
    ids=["shuffled", "labels on top only", "with a stranger", "other case"],
)
def test_a_matrix_frame_is_matched_by_its_labels(matrix):
    for source, more in (
        (Instance(ORDERS.crates, 9, matrix=matrix, ids=ORDERS.id), {}),
        (ORDERS, {"capacity": 9, "demand_column": "crates", "matrix": matrix}),
    ):
        result = solve(source, **more)
        assert (result.routes, result.cost) == ([["a", "b"]], 7)


def test_without_ids_a_matrix_frame_follows_the_demands_or_its_own_rows():
    by_demands = Instance(ORDERS.set_index("id").crates, 9, matrix=COSTS.iloc[::-1])
    by_rows = Instance([0, 3, 4], 9, matrix=COSTS.iloc[:, ::-1])
    assert by_demands.matrix.tolist() == by_rows.matrix.tolist() == COSTS.to_numpy().tolist()


def test_labels_that_do_not_fit_are_never_passed_over(caplog):
    with pytest.raises(InputError, match=r'no row.* labelled "c"'):
        Instance([0, 3, 4], 9, matrix=COSTS, ids=["depot", "a", "c"])
    with pytest.raises(InputError, match=r"no row.* labelled"):
        solve(ORDERS.assign(id=list("pqr")), capacity=9, demand_column="crates", matrix=COSTS)
    with pytest.raises(InputError, match="2 by 2 matrix"):
        Instance([0, 3], 9, matrix=pandas.DataFrame(COSTS.to_numpy()))
    assert solve(Instance([0, 3, 4], 9, matrix=COSTS, ids=[7, 8, 9])).routes == [[8, 9]]
    assert "None of the matrix's labels is an id" in caplog.text


def test_a_frame_with_no_id_column_uses_its_index():
    frame = ORDERS.drop(columns="id").rename(columns={"crates": "demand"}).set_axis([10, 30, 20])
    assert solve(frame, capacity=9).instance.ids == (10, 30, 20)
    assert Instance.from_frame(frame, 9, id_column="index").ids == (10, 30, 20)
    assert Instance.from_frame(frame.set_axis(list("pqr")).assign(id=[1, 2, 3]), 9).ids == (1, 2, 3)


def test_a_result_plots_itself(here):
    result, axes = solve("bakery", generations=2), Figure().subplots()
    assert result.plot("routes.pdf")._repr_png_().startswith(b"\x89PNG")
    assert (here / "routes.pdf").read_bytes().startswith(b"%PDF")
    assert result.plot(ax=axes) is axes.figure
    assert "3 routes" in axes.get_title()
    with pytest.raises(InputError, match="needs coordinates"):
        solve("one-way-25", generations=0).plot()


def test_a_notebook_shows_the_routes_with_names_as_text():
    instance = Instance([0, 2], 5, coordinates=[(0, 0), (3, 4)], ids=["D", "<i>x"], name="<b>")
    texts, parser = [], HTMLParser()
    parser.handle_data = texts.append
    parser.feed(solve(instance)._repr_html_())
    assert {"<b>", "<i>x", "2 of 5", "10"} <= set(texts)
    assert "more routes" in solve(random_instance(400, 1), generations=0)._repr_html_()


def test_a_time_limit_too_short_for_one_generation_gets_a_warning(caplog):
    with caplog.at_level(logging.WARNING):
        solve("villages-60", time_limit=900, generations=0)
        assert not caplog.text
        assert solve("villages-60", time_limit=1e-6).generations == 0
    assert 'too short for one generation on "villages-60"' in caplog.text
