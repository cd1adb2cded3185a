"""The one colour scale of temperature."""

import math

import numpy as np

COLDEST_K = 75.0
HOTTEST_K = 460.0
NEUTRAL = "#333a44"
# Blue through purple and red to amber. It gets steadily lighter, so its order survives a grey
# print and colour blindness, and it stops short of yellow, which is lost on white paper.
_STOPS_RGB = np.array(
    [(16, 32, 110), (36, 80, 200), (140, 70, 195), (212, 62, 125), (238, 108, 48), (232, 172, 20)]
)


def temperature_colour(temperature_K: float | None) -> str:
    """Give a temperature's colour as ``#rrggbb``: the same in every figure, report and window.

    The scale runs from 75 to 460 K and keeps its end colours beyond. No temperature is dark grey.
    """
    if temperature_K is None or not math.isfinite(temperature_K):
        return NEUTRAL
    stops_K = np.linspace(COLDEST_K, HOTTEST_K, len(_STOPS_RGB))
    levels = (round(np.interp(temperature_K, stops_K, channel)) for channel in _STOPS_RGB.T)
    return "#" + "".join(f"{level:02x}" for level in levels)
