"""A colour for each route, the same in plots and on the page. White figures read on all."""

import colorsys

FIRST = (
    "#1f6fb4", "#d95f02", "#1b8a3c", "#c9243f", "#7b4fb3",
    "#8c564b", "#c5338f", "#0a8a94", "#7a7f0e", "#44506b",
)  # fmt: skip
GOLDEN_TURN = 0.381966


def colour_of(route: int) -> str:
    if route < len(FIRST):
        return FIRST[route]
    channels = colorsys.hls_to_rgb(route * GOLDEN_TURN % 1, (0.28, 0.36, 0.42)[route % 3], 0.7)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
