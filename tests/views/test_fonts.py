from unittest.mock import patch

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

from gpu_cvrp import Instance, solve
from gpu_cvrp.views import fonts

EAST = "\u6771"


def save_font(path):
    """With one letter, which is a triangle."""
    pen, font, names = TTGlyphPen(None), FontBuilder(1000, isTTF=True), [".notdef", "east"]
    pen.moveTo((0, 0))
    pen.lineTo((500, 800))
    pen.lineTo((900, 0))
    pen.closePath()
    font.setupGlyphOrder(names)
    font.setupCharacterMap({ord(EAST): "east"})
    font.setupGlyf(dict.fromkeys(names, pen.glyph()))
    font.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Eastern", "styleName": "Regular", "psName": "Eastern"})
    font.setupOS2()
    font.setupPost()
    font.save(path)


@pytest.mark.parametrize("is_installed", [True, False])
def test_an_id_in_another_script_gets_a_font_or_a_warning(here, caplog, is_installed):
    save_font("eastern.ttf")
    (here / "broken.ttf").write_text("no font")
    installed = [str(here / "broken.ttf"), *[str(here / "eastern.ttf")] * is_installed]
    fonts._families_for.cache_clear()
    with patch.object(font_manager, "findSystemFonts", return_value=installed):
        solve(Instance([0, 1], 1, coordinates=[(0, 0), (1, 1)], ids=["D", EAST])).plot("map.svg")
    assert ('id="Eastern-' in (here / "map.svg").read_text()) == is_installed
    assert ("No installed font" in caplog.text) != is_installed
