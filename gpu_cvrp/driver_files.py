"""A zip archive with files for each driver, which hold only that driver's customers."""

import io
import re
import zipfile

from .model.plans.solution import Solution
from .model.reports.route_sheets import degrees_of, route_sheets
from .views.page.document import drivers_page_of
from .writers.gpx import gpx_of

LONGEST_NAME = 60


def driver_files_of(solution: Solution, tiles: bool | str = True) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for sheet in route_sheets(solution):
            stem = re.sub(r"\W+", "-", sheet.title.lower())[:LONGEST_NAME].strip("-")
            archive.writestr(f"{stem}.html", drivers_page_of(solution, sheet, tiles))
            if degrees_of(solution.problem) is not None:
                archive.writestr(f"{stem}.gpx", gpx_of(solution, sheet))
    return content.getvalue()
