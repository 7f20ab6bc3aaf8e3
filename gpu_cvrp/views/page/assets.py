"""The scripts and styles that the page of a plan shares with the planner's page."""

import re
from importlib import resources
from pathlib import Path

SHARED_SCRIPTS = ("details.js", "background.js", "map.js", "timeline.js")
SHARED_STYLES = ("page.css", "sheets.css")


def own_asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("utf-8")


def leaflet_asset(name: str) -> str:
    from xstatic.pkg import leaflet

    source = next(Path(leaflet.BASE_DIR).rglob(name)).read_text("utf-8")
    return re.sub(r"//# sourceMappingURL=.*", "", source)
