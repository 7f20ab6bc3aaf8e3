"""The application: its routes, behind its guards."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from dataclasses import replace

from fastapi import FastAPI, HTTPException
from pydantic import BaseModel, Field
from starlette.middleware.cors import CORSMiddleware

from ..readers.maps.extract import open_extract
from ..version import __version__
from .dispatcher import Dispatcher
from .guards import RequestGuard, SiteGuard
from .page.routes import page_routes
from .plans.planner import Planner
from .plans.routes import plan_routes
from .plans.store import Store
from .refusals import answer_errors, documented
from .remarks import diverted_log
from .settings import ServerSettings
from .vroom import vroom_routes
from .warming import Warming

LAST_SECONDS = 10
"""When the server ends, its searches get so long to save their best."""


class Health(BaseModel):
    version: str
    queue: int = Field(description="The problems that wait or run.")
    warnings: list[str] = Field(
        default=[], description="What is wrong with the plans' store, such as a damaged file."
    )


def make_app(settings: ServerSettings) -> FastAPI:
    if settings.map is not None:
        settings = replace(settings, map=open_extract(settings.map))
        settings.map.bounds()  # which makes its index, or finds it damaged
    store, dispatcher, warming = Store(settings.data), Dispatcher(settings), Warming(settings)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        with diverted_log(), closing(store):
            warming.start()
            yield
            dispatcher.stop_all(LAST_SECONDS)

    # FastAPI's pages of documentation would load their scripts from elsewhere.
    app = FastAPI(
        title="gpu-cvrp", version=__version__, lifespan=lifespan, docs_url=None, redoc_url=None,
        redirect_slashes=False,
    )  # fmt: skip
    app.state.dispatcher = dispatcher

    @app.get("/health", responses=documented(503))
    async def health() -> Health:
        """Answer with 200 once the server can solve."""
        if not warming.can_solve.is_set():
            text = " ".join([warming.obstacle, *store.warnings()])
            raise HTTPException(503, text, {"Retry-After": "5"})
        return Health(version=__version__, queue=dispatcher.load, warnings=store.warnings())

    app.include_router(vroom_routes(settings, dispatcher))
    app.include_router(plan_routes(Planner(settings, store, dispatcher)))
    app.include_router(page_routes(settings))
    answer_errors(app)
    app.add_middleware(RequestGuard, settings=settings)
    app.add_middleware(
        CORSMiddleware, allow_origins=settings.origins, allow_methods=["*"], allow_headers=["*"],
        expose_headers=["Content-Disposition"],
    )  # fmt: skip
    app.add_middleware(SiteGuard, settings=settings)
    return app
