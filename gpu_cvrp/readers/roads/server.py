"""Talking to an OSRM server: time-outs, retries, and replies that make sense."""

import ipaddress
import json
import math
import re
import threading
import time
from numbers import Real
from typing import Any, NamedTuple
from urllib.parse import quote, urlsplit

import numpy as np
import requests
import urllib3

from ...errors import InputError, RoutingError
from ...model.problems.metrics import Floats
from ...version import __version__

CONNECT_SECONDS, REPLY_SECONDS = 5.0, 20.0
PAUSES = (0.3, 1.0, 3.0)
"""So many seconds pass before each further try. A time-out gets only the first."""
LONGEST_PAUSE = 10.0
MOST_BYTES = 64 << 20
PASSING = (408, 429, 500, 502, 503, 504)
SHARED_RATE = 1.0
"""The requests a second that public servers allow each of their users."""
FARTHEST = 1e8
"""No real leg has so many metres or seconds."""
MOST_NOISE = 100
"""Between places that meet a road at nearly one point, OSRM's legs may be a little below zero."""


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class TooBig(RoutingError):
    """The server takes fewer places at once."""


class RoadMatrix(NamedTuple):
    metres: Floats  # infinite where there is no way
    seconds: Floats
    moved: Floats  # metres from each origin to its road


class Server:
    def __init__(self, address: Any, rate: float | None = None) -> None:
        """`rate` is the most requests a second. A query in the address goes with each request."""
        text = str(address).strip()
        try:
            parts = urlsplit(text if "://" in text else f"http://{text}")
            is_usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_usable = False
        if not is_usable or parts.fragment:
            raise InputError("--osrm is a server's address, such as http://localhost:5000.")
        service = re.search(r"/(?:table|route)/v1/([^/]+)/?$", parts.path)
        path = parts.path[: service.start()] if service else parts.path.rstrip("/")
        self.profile = service[1] if service else "driving"
        self._base = f"{parts.scheme}://{parts.netloc}{path}"
        self.name = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{path}"  # with no password
        self.identity: str | None = None  # of its roads, where its name and profile do not tell
        self._has_own_profile, self._query = bool(service), parts.query
        self._is_local = _is_loopback(parts.hostname or "")
        if rate is not None and not (isinstance(rate, Real) and rate > 0):
            raise InputError("--osrm-rate must be a positive number of requests a second.")
        self.rate = rate or (math.inf if self._is_local else SHARED_RATE)
        self._turn, self._next_turn = threading.Lock(), 0.0

    def use_profile(self, profile: str) -> bool:
        """Ask for this profile unless the address names one, and return whether it is asked for."""
        if not self._has_own_profile:
            self.profile = quote(profile, safe="")
        return not self._has_own_profile

    def _wait_for_a_turn(self) -> None:
        with self._turn:
            if (wait := self._next_turn - time.monotonic()) > 0:
                time.sleep(wait)
            self._next_turn = time.monotonic() + 1 / self.rate

    def table(self, origins: Floats, destinations: Floats) -> RoadMatrix:
        """The legs from origins to destinations, which are (latitude, longitude)."""
        points, index = np.unique(np.vstack([origins, destinations]), axis=0, return_inverse=True)
        if len(points) == 1:  # which the server refuses
            points = points[[0, 0]]
        sides = np.split(index.ravel(), [len(origins)])
        query = "annotations=distance,duration&sources={}&destinations={}".format(
            *(";".join(map(str, side)) for side in sides)
        )
        reply = self._ask("table", points, query)
        try:
            metres, seconds = (np.array(reply[key], float) for key in ("distances", "durations"))
            sources = reply.get("sources", [{}] * len(origins))
            moved = np.array([one.get("distance", 0) for one in sources], float)
            is_sound = metres.shape == seconds.shape == (len(moved), len(destinations))
            is_sound = is_sound and len(moved) == len(origins) and np.isfinite(moved).all()
            is_sound = is_sound and not any(
                ((m < -MOST_NOISE) | (m > FARTHEST)).any() for m in (metres, seconds)
            )
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
            is_sound = False
        if not is_sound:
            raise self._fault("did not answer with a table of distances and durations")
        no_way = np.isnan(metres + seconds)
        return RoadMatrix(*(np.where(no_way, np.inf, m.clip(0)) for m in (metres, seconds)), moved)  # type: ignore[call-arg]

    def route(self, points: Floats) -> Floats:
        """The way through all points. It may turn round at each, as the table's legs do."""
        reply = self._ask(
            "route", points, "overview=full&geometries=geojson&continue_straight=false"
        )
        try:
            line = np.array(reply["routes"][0]["geometry"]["coordinates"], float)[:, ::-1]
            if line.shape[1] == 2 and (np.abs(line) <= (90, 180)).all():
                return line
        except (KeyError, IndexError, TypeError, ValueError, OverflowError):
            pass
        raise self._fault("did not answer with a route")

    def _ask(self, service: str, points: Floats, query: str) -> dict[str, Any]:
        places = ";".join(f"{east:.6f},{north:.6f}" for north, east in points.tolist())
        query = "&".join(filter(None, (query, self._query)))
        status, body = self._fetch(f"/{service}/v1/{self.profile}/{places}?{query}")
        try:
            reply = json.loads(body)
        except (ValueError, RecursionError):
            reply = None
        code = reply.get("code") if isinstance(reply, dict) else None
        if code == "TooBig" or status in (413, 414, 431):
            raise TooBig(f"The OSRM server at {self.name} refuses even the smallest request.")
        if code is None:
            raise self._fault(
                f"answered with HTTP {status}, and not as OSRM does. Check its address"
            )
        if code != "Ok":
            said = " ".join(f"{code}: {reply.get('message', '')}".split())[:150].rstrip(".: ")
            raise self._fault(f'answered "{said}"')
        return dict(reply)

    def _fetch(self, path: str) -> tuple[int, bytes]:
        for tries, pause in enumerate((*PAUSES, None), 1):
            try:
                status, body, wish = self._fetch_once(self._base + path)
                if status not in PASSING:
                    return status, body
                trouble, pause = f"keeps answering with HTTP {status}", pause and max(pause, wish)
            except (requests.Timeout, TimeoutError):
                trouble = f"did not answer within {REPLY_SECONDS:g} s"
                pause = pause if tries == 1 else None
            except requests.exceptions.SSLError:
                trouble, pause = "has no valid certificate, or does not speak https", None
            except (requests.RequestException, urllib3.exceptions.HTTPError):
                trouble = "cannot be reached. Check that it is running"
            if pause is None:
                break
            time.sleep(pause)
        raise self._fault(trouble)

    def _fetch_once(self, url: str) -> tuple[int, bytes, float]:
        """A reply's status and body, and the seconds that the server wishes to be left alone."""
        self._wait_for_a_turn()
        deadline, body = time.monotonic() + REPLY_SECONDS, bytearray()
        with requests.Session() as session:
            session.headers["User-Agent"] = f"gpu-cvrp/{__version__}"
            session.trust_env = not self._is_local  # which keeps a proxy out of it
            # Customers' places go to the server that the user named, and not where it points.
            response = session.get(
                url, timeout=(CONNECT_SECONDS, REPLY_SECONDS), stream=True, allow_redirects=False
            )
            try:
                while piece := response.raw.read1(1 << 20, decode_content=True):
                    body += piece
                    if len(body) > MOST_BYTES:
                        raise self._fault(f"answered with over {MOST_BYTES >> 20} MiB")
                    if time.monotonic() > deadline:
                        raise TimeoutError
            except urllib3.exceptions.HTTPError as error:
                is_slow = isinstance(error, urllib3.exceptions.TimeoutError)
                raise (requests.Timeout if is_slow else requests.ConnectionError) from error
        wish = response.headers.get("Retry-After", "")
        pause = min(float(wish), LONGEST_PAUSE) if wish.isdecimal() else 0
        return response.status_code, bytes(body), pause

    def _fault(self, what: str) -> RoutingError:
        return RoutingError(f"The OSRM server at {self.name} {what}.")
