"""The OSRM of a map file, asked as any other server is."""

from ..maps.extract import Extract
from ..maps.router import ROADS_VERSION, router_of
from .server import Server


class MapServer(Server):
    def __init__(self, extract: Extract, profile: str) -> None:
        super().__init__("127.0.0.1")
        self.name, self.profile, self._has_own_profile = extract.path.name, profile, True
        self.identity = f"{extract.digest} {profile} {ROADS_VERSION}"
        self._router = router_of(extract, profile)

    def _fetch(self, path: str) -> tuple[int, bytes]:
        self._base = self._router.address()
        return super()._fetch(path)
