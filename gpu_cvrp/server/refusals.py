"""How the server says no. Every error has the form that vroom-express gives it."""

import json
import logging
from typing import Any

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException as AnyRefusal

from ..errors import InfeasibleError, InputError, RoutingError, TooLargeError

log = logging.getLogger(__name__)

INTERNAL, BAD_INPUT, ROUTING, TOO_LARGE = 1, 2, 3, 4
CODES = {413: TOO_LARGE, 500: INTERNAL, 503: INTERNAL}
MOST_FAULTS = 5


class Refusal(BaseModel):
    code: int = Field(description="1: the server, 2: the input, 3: the road server, 4: too large.")
    error: str


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The refusals of a route for OpenAPI, with those that the guards may give to any."""
    return {status: {"model": Refusal} for status in (400, 401, 403, 413, *statuses)}


def json_response(content: Any, status: int = 200, headers: Any = None) -> Response:
    """JSON in ASCII, which can hold any text that a request may have had."""
    return Response(json.dumps(content, default=str), status, headers, "application/json")


def refusal(status: int, text: str, headers: Any = None, code: int | None = None) -> Response:
    return json_response(
        {"code": code or CODES.get(status, BAD_INPUT), "error": text}, status, headers
    )


def too_large(count: int, noun: str, most: int) -> HTTPException:
    return HTTPException(413, f"{count:,} {noun} are over this server's limit of {most:,}.")


def words_for_a_fault(error: BaseException) -> str:
    """Log a fault of the server's own, and return what the client is told of it."""
    log.error("A request failed.", exc_info=error)
    return f"The server failed on this request ({type(error).__name__}). Its log has the details."


def refusal_for(error: Exception) -> Response:
    if isinstance(error, AnyRefusal):
        return refusal(error.status_code, str(error.detail), error.headers)
    if isinstance(error, RequestValidationError):
        faults = [f"{'.'.join(map(str, one['loc']))}: {one['msg']}" for one in error.errors()]
        return refusal(422, "; ".join(faults[:MOST_FAULTS]))
    if isinstance(error, RoutingError):
        return refusal(500, str(error), code=ROUTING)
    if isinstance(error, TooLargeError):
        return refusal(413, str(error))
    if isinstance(error, MemoryError):
        return refusal(413, "The server ran out of memory on this request.")
    if isinstance(error, InputError | InfeasibleError):
        return refusal(400, str(error))
    return refusal(500, words_for_a_fault(error))


def answer_errors(app: FastAPI) -> None:
    async def answer(request: Request, error: Exception) -> Response:
        return refusal_for(error)

    for kind in (AnyRefusal, RequestValidationError, InputError, InfeasibleError):
        app.add_exception_handler(kind, answer)
