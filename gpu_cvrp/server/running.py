"""Checking the flags, opening the port and serving until a signal comes."""

import ctypes
import platform
import re
import socket
import sys
from dataclasses import replace
from types import FrameType

import uvicorn

from ..backends.choice import open_backend
from ..engine.settings import Settings
from ..errors import InputError
from ..readers.roads.server import Server as RoadServer
from .app import LAST_SECONDS, make_app
from .settings import ServerSettings, is_loopback

SWITCH_SECONDS = 0.001
"""A thread that wants the GIL gets it so soon, so that a short job does not wait behind a reader.
"""
INTERRUPTED = 130
M_ARENA_MAX, HEAPS = -8, 2
"""The first is glibc's number for its limit on heaps, and the second is the server's limit."""


class _Server(uvicorn.Server):
    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Clients that still wait get the best so far."""
        super().handle_exit(sig, frame)
        self.config.app.state.dispatcher.stop_all()  # type: ignore[union-attr]


def _checked(settings: ServerSettings) -> ServerSettings:
    if not settings.token and not is_loopback(settings.host):
        raise InputError(
            f"On {settings.host}, other machines could reach the plans. Add --token, or set "
            "GPU_CVRP_TOKEN."
        )
    if settings.token and not re.fullmatch("[!-~]+", settings.token):
        raise InputError("--token must be of ASCII letters, digits and signs, with no spaces.")
    origins = [origin.lower().removesuffix("/") for origin in settings.origins]
    for origin in origins:
        if not re.fullmatch(r"https?://[\w.:\[\]-]+", origin):
            raise InputError(
                f'--allow-origin is a site such as https://example.org, not "{origin}".'
            )
    Settings(backend=settings.backend, threads=settings.threads)
    for address in (settings.osrm or {}).values():
        RoadServer(address)
    if settings.backend == "cuda" and not settings.scheduler:
        open_backend("cuda").close()
    return replace(settings, origins=origins)


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        raise InputError(
            f"The server cannot listen on {host}, port {port}: {error.strerror}. "
            "Choose another --port or --host."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # which its connections inherit
    return listener


def _share_heaps() -> None:
    """glibc gives threads many heaps, and each would grow until it held the largest batch."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(M_ARENA_MAX, HEAPS)


def server_for(settings: ServerSettings) -> uvicorn.Server:
    config = uvicorn.Config(
        make_app(settings), log_level="warning", ws="none", proxy_headers=False,
        server_header=False, timeout_graceful_shutdown=LAST_SECONDS,
    )  # fmt: skip
    return _Server(config)


def run_server(settings: ServerSettings) -> None:
    _share_heaps()
    settings = _checked(settings)
    with _listen(settings.host, settings.port) as listener:
        server = server_for(settings)
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        print(f"The planner's page is at http://{host}:{listener.getsockname()[1]}/", flush=True)
        print(f"Plans are kept in {settings.data}. Ctrl-C ends the server.", file=sys.stderr)
        sys.setswitchinterval(SWITCH_SECONDS)
        try:
            server.run([listener])
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
