"""The API for plans as jobs. FastAPI runs each of these functions in a thread."""

from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Path, Response

from ...column_files import map_of
from ...model.problems.origin import Bounds
from ..refusals import documented, json_response
from ..remarks import collected
from .outputs import MEDIA_TYPES, Format, download, routes_view, sheets_view
from .planner import Planner
from .schemas import Change, Edits, Listed, NewPlan, Plan, Search, Status

TOML = "application/toml"
PlanId = Annotated[str, Path(description="The id that creating the plan gave.")]


def plan_routes(planner: Planner) -> APIRouter:
    router = APIRouter(prefix="/api/plans", tags=["Plans"], responses=documented(404, 409, 422))
    tiles, extract = planner.settings.tiles, planner.settings.map

    @router.get("")
    def list_plans() -> list[Listed]:
        """List the stored plans, with the latest first."""
        return [Listed.model_validate(entry._asdict()) for entry in planner.store.entries()]

    @router.post("", status_code=201)
    def create_plan(asked: NewPlan) -> Plan:
        """Create a plan from sheets or from a VROOM problem. Errors in sheets are its messages."""
        return get_plan(planner.create(asked))

    @router.get("/{id}")
    def get_plan(id: PlanId) -> Plan:
        """Give the plan. While its search runs, the routes are the best so far."""
        return planner.look(id)[0]

    @router.get("/{id}/status")
    def get_status(id: PlanId) -> Status:
        """Say how far the search is. This costs next to nothing, so it may be asked often."""
        return planner.status(id)

    @router.patch("/{id}")
    def change_plan(id: PlanId, change: Change) -> Plan:
        """Change the name, the files, the columns' roles or the rules. The routes stay."""
        planner.change(id, change)
        return get_plan(id)

    @router.delete("/{id}", status_code=204)
    def delete_plan(id: PlanId) -> None:
        """Stop the plan's search, and delete the plan with all its revisions."""
        planner.delete(id)

    @router.post("/{id}/solve", status_code=202, responses=documented(503))
    def solve_plan(id: PlanId, asked: Search | None = None) -> Plan:
        """Start a search from the present routes, which keeps their locks and their past."""
        planner.solve(id, asked or Search())
        return get_plan(id)

    @router.post("/{id}/stop")
    def stop_plan(id: PlanId) -> Plan:
        """End the search with its best so far."""
        planner.stop(id)
        return get_plan(id)

    @router.post("/{id}/edits")
    def edit_plan(id: PlanId, asked: Edits) -> Plan:
        """Make all these edits or none, as one step to undo. The result may break rules."""
        return planner.edit(id, asked)

    @router.post("/{id}/undo")
    def undo(id: PlanId) -> Plan:
        """Go back by one change or one search."""
        planner.step(id, -1)
        return get_plan(id)

    @router.post("/{id}/redo")
    def redo(id: PlanId) -> Plan:
        """Take back the last undo."""
        planner.step(id, 1)
        return get_plan(id)

    files: dict[int | str, Any] = {
        200: {"content": {media_type: {} for media_type in MEDIA_TYPES.values()}}
    }

    @router.get("/{id}/download/{format}", response_class=Response, responses=files)
    def download_plan(id: PlanId, format: Format) -> Response:
        """Give a feasible plan as a file. `print` is the drivers' sheets as part of a page."""
        with collected():
            return download(planner.look(id)[1], format, tiles)

    @router.get("/{id}/columns", response_class=Response, responses={200: {"content": {TOML: {}}}})
    def download_columns(id: PlanId) -> Response:
        """Give the column file for the plan's sheets, with the roles that were chosen."""
        if (day := planner.look(id)[1].day).problem is not None:
            raise HTTPException(409, "A VROOM problem has no columns.")
        with collected():
            text = str(map_of(planner.reader.sheets_of(day)))
        headers = {"Content-Disposition": "attachment; filename*=UTF-8''columns.toml"}
        return Response(text, headers=headers, media_type=TOML)

    # These serve the planner's page, and may change with it.

    @router.get("/{id}/page/routes", include_in_schema=False)
    def routes_for_the_page(id: PlanId) -> Response:
        with collected():
            plan, standing = planner.look(id)
            return json_response({"plan": plan.model_dump(), "view": routes_view(standing, tiles)})

    @router.get("/{id}/page/sheets", include_in_schema=False)
    def sheets_for_the_page(id: PlanId) -> Response:
        bounds = extract and extract.bounds()
        centre = bounds and [(bounds.south + bounds.north) / 2, (bounds.west + bounds.east) / 2]
        return json_response(sheets_view(planner.look(id)[1]) | {"mapCentre": centre})

    @router.get("/{id}/page/background", include_in_schema=False)
    def streets_for_the_page(south: float, west: float, north: float, east: float) -> Response:
        return json_response(
            extract.background(Bounds(south, west, north, east)) if extract else []
        )

    return router
