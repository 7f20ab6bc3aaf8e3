"""Serving the planner's page, its one script and its one sheet of styles."""

from importlib import resources

import jinja2
from fastapi import APIRouter, Response

from ...views.page.assets import SHARED_SCRIPTS, SHARED_STYLES, leaflet_asset, own_asset
from ...views.page.document import NO_SOURCE
from ...views.page.tiles import tiles_of
from ..plans.day import Rules
from ..settings import ServerSettings

SCRIPTS = (
    "client.js",
    "home.js",
    "pins.js",
    "tables.js",
    "rules.js",
    "moving.js",
    "board.js",
    "planner.js",
)


def _text_of(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("utf-8")


def _fields(has_roads: bool) -> list[dict[str, object]]:
    """The form's fields, from the schema of the rules."""
    fields = []
    for name, schema in Rules.model_json_schema()["properties"].items():
        first, example = schema.get("anyOf", [schema])[0], schema.get("examples", [""])[0]
        fields.append({
            "name": name, "title": schema["title"], "type": first["type"],
            "choices": first.get("enum"),
            "example": example[0] if isinstance(example, list) else example,
        })  # fmt: skip
    return [one for one in fields if has_roads or one["name"] != "straight_lines"]


def page_routes(settings: ServerSettings) -> APIRouter:
    tiles = tiles_of(settings.tiles)
    template = jinja2.Template(_text_of("planner.html"), autoescape=True)
    headers = {
        "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
        f"style-src 'self' 'unsafe-inline'; img-src data: {tiles.origin if tiles else ''}; "
        f"object-src {tiles.origin if tiles else NO_SOURCE}; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'",
        "X-Content-Type-Options": "nosniff", "Cache-Control": "no-cache",
    }  # fmt: skip
    own_scripts = "\n".join([*map(own_asset, SHARED_SCRIPTS), *map(_text_of, SCRIPTS)])
    styles = [leaflet_asset("leaflet.css"), *map(own_asset, SHARED_STYLES), _text_of("planner.css")]
    files = {
        "/": (template.render(fields=_fields(bool(settings.osrm or settings.map))), "text/html"),
        "/planner.js": (
            f"{leaflet_asset('leaflet.js')}\n;(() => {{\n{own_scripts}\n}})();",
            "text/javascript",
        ),
        "/planner.css": ("\n".join(styles), "text/css"),
    }
    router = APIRouter(include_in_schema=False)

    def add(path: str, content: str, media_type: str) -> None:
        @router.get(path)
        async def give() -> Response:
            return Response(content, headers=headers, media_type=media_type)

    for path, (content, media_type) in files.items():
        add(path, content, media_type)
    return router
