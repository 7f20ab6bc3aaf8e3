"""A solution as GPX 1.1: a route of named stops for each vehicle, and its track along the roads."""

from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from ..model.labels import is_filled, writable
from ..model.plans.solution import Solution
from ..model.reports.route_sheets import degrees_of, route_sheets
from ..model.reports.summary import mileage

NAMESPACE = "http://www.topografix.com/GPX/1/1"


def gpx_of(solution: Solution) -> bytes:
    problem, sheets = solution.problem, list(route_sheets(solution))
    points = degrees_of(problem).tolist()
    root = Element("gpx", version="1.1", creator="gpu-cvrp", xmlns=NAMESPACE)
    _add(root, "metadata", name=problem.name, desc=mileage(solution))
    for row in problem.depots:
        _add(root, "wpt", points[row], name=problem.ids[row], type="depot")
    for row, reason in zip(solution.schedule.unserved, solution.reasons, strict=True):
        _add(root, "wpt", points[row], name=problem.ids[row], desc=reason, type="unserved")
    for number, one in enumerate(sheets, 1):
        route = _add(root, "rte", name=one.title, desc=", ".join(one.facts), number=number)
        for stop in (stop for stop in one.stops if not stop.is_a_break):
            details = zip(one.header, stop.cells, strict=True)
            text = "; ".join(f"{k}: {cell}" for k, cell in details if is_filled(cell) and k != "id")
            _add(route, "rtept", points[stop.place], name=problem.ids[stop.place], desc=text)
    for one, shape in zip(sheets, solution.shapes or (), strict=False):
        segment = _add(_add(root, "trk", name=one.title), "trkseg")
        for point in shape.tolist():
            _add(segment, "trkpt", point)
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"


def _add(parent: Element, tag: str, point: list[float] | None = None, **texts: Any) -> Element:
    child = SubElement(parent, tag)
    if point is not None:
        east = -180.0 if point[1] == 180 else point[1]  # as the schema has it
        child.attrib.update(lat=f"{point[0]:.6f}", lon=f"{east:.6f}")
    for name, text in texts.items():
        SubElement(child, name).text = writable(str(text))
    return child
