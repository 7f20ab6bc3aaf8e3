"""How a server is set up. This module stays light, since `--help` imports it."""

import ipaddress
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..disk.folders import data_folder


@dataclass(frozen=True, kw_only=True)
class ServerSettings:
    """The flags of `gpu-cvrp serve`."""

    host: str = "127.0.0.1"
    port: int = 3000
    token: str | None = None
    origins: Sequence[str] = ()
    hosts: Sequence[str] = ()
    data: Path = field(default_factory=data_folder)
    osrm: Mapping[str, str] | None = None
    map: Any = None  # a path, and once the server has started its `Extract`
    tiles: bool | str = True
    max_megabytes: int = 64
    max_orders: int = 5000
    max_memory: float = 4
    max_seconds: int = 600
    max_queue: int = 64
    backend: str = "auto"
    threads: int | None = None
    scheduler: str | None = None


def address_of(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    """The host's address, if it is written as one and not as a name."""
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    address = address_of(host)
    return address.is_loopback if address else host == "localhost"
