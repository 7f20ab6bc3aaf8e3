"""Back ends allocate, copy and launch. The generation loop above them exists once."""

from .base import Backend, Program, Stage, Worker
from .choice import available_cores, open_backend

__all__ = ["Backend", "Program", "Stage", "Worker", "available_cores", "open_backend"]
