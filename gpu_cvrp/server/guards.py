"""Who gets an answer, and how large and slow a request's body may be."""

import asyncio
import secrets
import socket
from urllib.parse import urlsplit

from fastapi import HTTPException, Response
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..memory import limited_to
from .refusals import refusal, refusal_for
from .settings import ServerSettings, address_of, is_loopback

BODY_SECONDS = 60
PUBLIC = ("/", "/health", "/openapi.json", "/planner.js", "/planner.css")
"""These hold no data, and a browser must be able to load them before it has the token."""


class SiteGuard:
    """Refuses names that are not the server's, and the pages of other sites.

    Any site can point a name of its own at this machine, or make a browser post to it.
    """

    def __init__(self, app: ASGIApp, settings: ServerSettings) -> None:
        self.app, self.origins = app, settings.origins
        self.is_local = is_loopback(settings.host)
        own = () if self.is_local else (socket.gethostname(),)
        self.names = {name.lower() for name in (settings.host, *own, *settings.hosts)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        complaint = self._complaint(scope) if scope["type"] == "http" else None
        await (refusal(403, complaint) if complaint else self.app)(scope, receive, send)

    def _complaint(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if not self._is_own(host):
            return f'This server is not called "{host[:80]}". If it is, start it with --allow-host.'
        if origin is None:
            is_embedded = headers.get("sec-fetch-site") in ("cross-site", "same-site")
            is_welcome = not is_embedded or (scope["method"], scope["path"]) == ("GET", "/")
        else:
            is_welcome = origin in (f"http://{host}", f"https://{host}", *self.origins)
        return None if is_welcome else "Another site's page gets no answer without --allow-origin."

    def _is_own(self, host: str) -> bool:
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        is_an_address = not self.is_local and address_of(name) is not None
        return "@" not in host and (name in self.names or is_loopback(name) or is_an_address)


class RequestGuard:
    """Asks for the token, bounds the body and its memory, and turns any fault into an answer."""

    def __init__(self, app: ASGIApp, settings: ServerSettings) -> None:
        self.app, self.token, self.most = app, settings.token, settings.max_megabytes << 20
        self.gigabytes = settings.max_memory
        self.too_long = f"The body is over this server's limit of {settings.max_megabytes} MB."

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        try:
            with limited_to(self.gigabytes, "the server's --max-memory"):
                await (self._refusal(scope) or self.app)(scope, self._bounded(receive), send)
        except Exception as error:
            await refusal_for(error)(scope, receive, send)

    def _refusal(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        if self.token and not (scope["method"] in ("GET", "HEAD") and scope["path"] in PUBLIC):
            # The clients of openrouteservice send their key with no scheme before it.
            given = headers.get("authorization", "")
            given = given[7:] if given.lower().startswith("bearer ") else given
            if not secrets.compare_digest(given.encode("latin-1"), self.token.encode()):
                complaint = 'This server needs its token, as "Authorization: Bearer TOKEN".'
                return refusal(401, complaint, {"WWW-Authenticate": "Bearer"})
        is_too_long = int(headers.get("content-length", 0)) > self.most
        return refusal(413, self.too_long) if is_too_long else None

    def _bounded(self, receive: Receive) -> Receive:
        size = 0
        deadline: float | None = asyncio.get_running_loop().time() + BODY_SECONDS

        async def bounded() -> Message:
            nonlocal size, deadline
            try:
                async with asyncio.timeout_at(deadline):
                    message = await receive()
            except TimeoutError:
                raise HTTPException(408, f"The body took more than {BODY_SECONDS} s.") from None
            if (size := size + len(message.get("body", b""))) > self.most:
                raise HTTPException(413, self.too_long)
            deadline = deadline if message.get("more_body") else None
            return message

        return bounded
