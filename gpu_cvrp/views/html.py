"""Filling in the HTML templates. All text is escaped, unless a template says otherwise."""

from functools import cache
from typing import Any

from ..model.labels import shown_cell
from ..model.reports.summary import figure, mileage


def render_html(template: str, **values: Any) -> str:
    return str(_environment().get_template(template).render(values))


@cache
def _environment() -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__), autoescape=True, undefined=jinja2.StrictUndefined,
        trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True,
    )  # fmt: skip
    environment.filters.update(cell=shown_cell, figure=figure, formatted=format, mileage=mileage)
    return environment
