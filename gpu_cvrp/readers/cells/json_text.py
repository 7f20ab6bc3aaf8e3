"""JSON as programs and people write it."""

import json
import re
from typing import Any

from ...errors import InputError
from ...memory import require_memory

COMMENTS = r"(?:\s*(?:(?://|#)[^\n]*|/\*.*?\*/))*\s*"
"""Comments are no part of JSON, but some stand at the head of a file that was edited by hand."""
EXACT_FLOATS = 2**53
BYTES_BY_SIGN = {",": 36, "[": 64, "{": 64, ":": 100}
"""Once it is parsed, JSON takes about so much memory for each of these signs."""


def starts_like_json(data: bytes, openings: str) -> bool:
    """Whether a file begins with one of these brackets, in any Unicode encoding."""
    start = data[:20_000].replace(b"\0", b"").decode("latin-1").lstrip("\xef\xbb\xbf\xff\xfe")
    return _without_comments(start)[:1] in tuple(openings)


def _without_comments(text: str) -> str:
    comments = re.match(COMMENTS, text, re.DOTALL)
    return text[comments.end() :] if comments else text


def _number(text: str) -> float:
    """Many programs write an id or an index of 1 as 1.0."""
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < EXACT_FLOATS else value


def parse_json(text: str, source: str) -> Any:
    size = sum(text.count(sign) * taken for sign, taken in BYTES_BY_SIGN.items())
    require_memory(size + 2 * len(text), source, "Make it smaller")
    body = _without_comments(text)
    lines_before = text.count("\n", 0, len(text) - len(body))
    try:
        return json.loads("\n" * lines_before + body, parse_float=_number)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON: {error}.") from None
