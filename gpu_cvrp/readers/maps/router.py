"""OSRM on a map file: prepared once for each profile, and run on loopback while it is asked."""

import logging
import re
import shutil
import socket
import subprocess
import threading
import time
from functools import cache, partial
from pathlib import Path
from typing import Any

from ...errors import InputError, RoutingError
from ..progress import report
from .extract import Extract
from .folders import prepared
from .programs import Programs, find_programs

log = logging.getLogger(__name__)

IDLE_SECONDS = 300
ROADS_VERSION = 2
"""Roads that were prepared in another way are prepared again, and their legs asked for again."""
SMALL_SHARE = 4
"""OSRM moves a place on a network of under 1,000 roads to the nearest larger one.

A small map has no larger one. There, a network is small if it has under a quarter of all roads.
"""
_SMALL_MAP = re.compile(rb"Generated (\d+) nodes .*SCC \(0 large", re.DOTALL)
KEPT_OUTPUT = 1 << 16
_DECORATION = re.compile(r"\x1b\[\d*m|\[[^\]]*\] ?")
_PERCENTAGE = re.compile(rb"(\d+)%")


class _Router:
    """One profile's osrm-routed. It starts at the first request, and ends after idling."""

    def __init__(self, extract: Extract, profile: str) -> None:
        self.extract, self.profile, self._lock = extract, profile, threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._timer: threading.Timer | None = None
        self._address = ""

    def address(self) -> str:
        """Its address, for one request."""
        with self._lock:
            if self._process is None or self._process.poll() is not None:
                self._start()
            if self._timer is not None:
                self._timer.cancel()
            self._timer = threading.Timer(IDLE_SECONDS, self.stop)
            self._timer.daemon = True
            self._timer.start()
            return self._address

    def stop(self) -> None:
        with self._lock:
            if self._process is not None:
                self._process.communicate()
            self._process = None

    def _start(self) -> None:
        programs, name = find_programs(), self.extract.path.name
        self.extract.bounds()  # indexing finds a damaged file, and says so more clearly
        version = Path(programs.path_of("osrm-extract")).stat().st_size  # each has its own format
        folder = prepared(
            self.extract.folder / f"{self.profile}-{version}-{ROADS_VERSION}",
            partial(self._prepare, programs),
        )
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        self._process = programs.start(
            "osrm-routed", "--ip", "127.0.0.1", "--port", port, "--mmap=1", "--verbosity", "NONE",
            folder / "map.osrm", stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
        )  # fmt: skip
        while self._process.poll() is None:
            with socket.socket() as client:
                if client.connect_ex(("127.0.0.1", port)) == 0:
                    self._address = f"http://127.0.0.1:{port}"
                    return
            time.sleep(0.02)
        shutil.rmtree(folder, ignore_errors=True)
        raise RoutingError(f"OSRM did not start on {name}. The next run prepares its roads again.")

    def _prepare(self, programs: Programs, draft: Path) -> None:
        name, source = self.extract.path.name, draft / "map.osm.pbf"
        log.info(f"Preparing the {self.profile} roads of {name}. This happens once.")
        try:
            source.symlink_to(self.extract.path)  # OSRM writes beside its input
        except OSError:
            shutil.copyfile(self.extract.path, source)
        profile = programs.profiles / f"{self.profile}.lua"
        extract = "osrm-extract", "--profile", profile, source
        if small := _SMALL_MAP.search(self._run(programs, extract, draft, 0)):
            size = min(max(int(small[1]) // SMALL_SHARE, 1), 1000)
            self._run(programs, (*extract, "--small-component-size", size), draft, 0)
        self._run(programs, ("osrm-contract", draft / "map.osrm"), draft, 1)
        source.unlink()

    def _run(self, programs: Programs, command: tuple[Any, ...], draft: Path, done: int) -> bytes:
        """Run one of the two stages of the preparation, and return the last of what it said."""
        streams: Any = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with programs.start(*command, cwd=draft, **streams) as process:
            said, share = b"", 0.0
            while process.stdout and (more := process.stdout.read1()):  # type: ignore[attr-defined]
                said = (said + more)[-KEPT_OUTPUT:]
                share = max([share, *(int(one) / 100 for one in _PERCENTAGE.findall(more))])
                report((done + min(share, 1)) / 2, f"preparing the {self.profile} roads")
            if process.wait() == 0:
                return said
        lines = _DECORATION.sub("", said.decode(errors="replace")).strip().splitlines()
        raise InputError(
            f"{command[0]} failed on {self.extract.path.name}, perhaps for want of memory or of "
            f"{self.profile} roads: {''.join(lines[-1:])[:200]}"
        )


router_of = cache(_Router)
