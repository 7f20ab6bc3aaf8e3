"""A solution as GPX 1.1: a route of named stops for each vehicle, and its track along the roads."""

from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from ..model.labels import writable
from ..model.plans.solution import Solution
from ..model.reports.contacts import Contacts
from ..model.reports.route_sheets import Door, RouteSheet, degrees_of, route_sheets
from ..model.reports.summary import mileage

NAMESPACE = "http://www.topografix.com/GPX/1/1"


def gpx_of(solution: Solution, only: RouteSheet | None = None) -> bytes:
    """The whole plan, or else one route and nothing of the others."""
    problem, sheets = solution.problem, [only] if only else route_sheets(solution)
    points, contacts = degrees_of(problem).tolist(), Contacts(problem)
    root = Element("gpx", version="1.1", creator="gpu-cvrp", xmlns=NAMESPACE)
    _add(root, "metadata", name=problem.name, desc=only.title if only else mileage(solution))
    for row in problem.depots:
        _add(root, "wpt", points[row], name=contacts.name_at(row), type="depot")
    for row, reason in (
        () if only else zip(solution.schedule.unserved, solution.reasons, strict=True)
    ):
        _add(root, "wpt", points[row], name=contacts.name_at(row), desc=reason, type="unserved")
    for one in sheets:
        route = _add(root, "rte", name=one.title, desc=", ".join(one.facts), number=one.number)
        for door in one.doors:
            if door.place is not None:
                name = f"{door.label} {door.name}".strip()
                _add(route, "rtept", points[door.place], name=name, desc=_description(door))
    for one in sheets if solution.shapes else ():
        segment = _add(_add(root, "trk", name=one.title), "trkseg")
        for point in (solution.shapes or [])[one.number - 1].tolist():
            _add(segment, "trkpt", point)
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"


def _description(door: Door) -> str:
    orders = (", ".join(filter(None, (one.id, one.goods, one.note))) for one in door.orders)
    goods = list(orders) or [door.goods]
    return "; ".join(filter(None, (door.address, door.time, door.window, *goods, door.phone)))


def _add(parent: Element, tag: str, point: list[float] | None = None, **texts: Any) -> Element:
    child = SubElement(parent, tag)
    if point is not None:
        east = -180.0 if point[1] == 180 else point[1]  # as the schema has it
        child.attrib.update(lat=f"{point[0]:.6f}", lon=f"{east:.6f}")
    for name, text in texts.items():
        SubElement(child, name).text = writable(str(text))
    return child
