"""Opening zip-based files (xlsx, checkpoints) without unpacking a bomb."""

import io
import zipfile

from ..errors import TooLargeError


def is_archive(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def require_modest(data: bytes, source: str, most_bytes: int) -> None:
    """zipfile never unpacks more than a member declares, so the declared sizes can be trusted."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    if size > most_bytes:
        raise TooLargeError(
            f"{source} unpacks to {size >> 20:,} MiB, over the limit of {most_bytes >> 20} MiB. "
            "Remove what is not needed, or save it as CSV."
        )
