"""The stand-in for vroom-express, and for the optimisation service of openrouteservice."""

import asyncio
import math
import time
from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from ..disk.text import decode
from ..errors import RoutingError
from ..model.plans.solution import Solution
from ..model.problems.problem import Problem, seconds_on_roads
from ..readers.cells.json_text import parse_json
from ..readers.options import Options
from ..readers.vroom.problems import vroom_problem
from ..writers.vroom_reply import reply_to
from .dispatcher import Dispatcher, Job
from .refusals import documented, json_response, too_large
from .remarks import collected, warnings_among
from .settings import ServerSettings

PATHS = ("/", "/optimization", "/vroom/v0")
"""The last two are where the older and the newer clients of openrouteservice post."""
SOURCE = "request"
SECONDS_PER_TASK, MOST_USUAL_SECONDS = 0.01, 32
CLIENT_LEFT = 499
BODY = {
    "required": True,
    "content": {"application/json": {"schema": {
        "type": "object", "required": ["vehicles"], "description": "A problem in VROOM's format.",
        "properties": {
            key: {"type": "array", "items": {"type": "object"}}
            for key in ("vehicles", "jobs", "shipments")
        },
    }}},
}  # fmt: skip


def read_problem(text: str, source: str, settings: ServerSettings) -> Problem:
    """A VROOM problem within the server's limits. Nothing in it can name a file or a server."""
    data = parse_json(text, source)

    def count(key: str) -> int:
        return len(data[key]) if isinstance(data, dict) and isinstance(data.get(key), list) else 0

    sizes = {"tasks": count("jobs") + 2 * count("shipments"), "vehicles": count("vehicles")}
    for noun, size in sizes.items():
        if size > settings.max_orders:
            raise too_large(size, noun, settings.max_orders)
    return vroom_problem(data, source, Options.of({"osrm": settings.osrm, "map": settings.map}))


def _usual_seconds(problem: Problem) -> float:
    """A power of two, so that problems of about one size have one budget and can share launches."""
    seconds = SECONDS_PER_TASK * max(len(problem.customers), 1)
    return min(2.0 ** round(math.log2(seconds)), MOST_USUAL_SECONDS)


def _reply(solution: Solution, warnings: list[str]) -> Response:
    with collected() as records:
        reply = reply_to(solution)
    request = solution.problem.origin.request
    if request and request.wants_shapes and solution.routes and not solution.shapes:
        raise RoutingError(" ".join(warnings_among(records)) or "The roads gave no geometry.")
    return json_response(reply | ({"warnings": warnings} if warnings else {}))


async def _unless_the_client_leaves(job: Job, request: Request) -> Solution | None:
    answer: Any = asyncio.wrap_future(job.answer)
    leaving = asyncio.ensure_future(request.receive())  # the body is read, so only that can come
    try:
        await asyncio.wait([answer, leaving], return_when=asyncio.FIRST_COMPLETED)
        return answer.result() if answer.done() else None
    finally:
        job.stop.set()
        leaving.cancel()
        answer.cancel()


def vroom_routes(settings: ServerSettings, dispatcher: Dispatcher) -> APIRouter:
    def job_of(body: bytes, started: float) -> tuple[Job, list[str]]:
        with collected() as records:
            problem = read_problem(decode(body, SOURCE), SOURCE, settings)
        budget = dispatcher.budget_for(problem, None, _usual_seconds(problem), hurries=True)
        return Job(problem, budget, started + seconds_on_roads([problem])), warnings_among(records)

    async def solve_vroom_problem(request: Request) -> Response:
        """Solve a VROOM problem. `options.l` is the time limit, and `options.g` asks for shapes."""
        with dispatcher.admission():
            try:
                body = await request.body()
            except ClientDisconnect:
                return Response(status_code=CLIENT_LEFT)
            job, warnings = await run_in_threadpool(job_of, body, time.perf_counter())
            dispatcher.submit(job)
        if (solution := await _unless_the_client_leaves(job, request)) is None:
            return Response(status_code=CLIENT_LEFT)
        return await run_in_threadpool(_reply, solution, warnings)

    router = APIRouter(tags=["VROOM"], responses=documented(500, 503))
    for path in PATHS:
        router.post(path, openapi_extra={"requestBody": BODY})(solve_vroom_problem)
    return router
