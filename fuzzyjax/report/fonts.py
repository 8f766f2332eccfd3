"""The fonts of the figure for a paper, and the room that a text takes in them."""

import contextlib
import warnings
from collections.abc import Iterator

from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

# Journals ask for Arial, and Liberation Sans has its widths. DejaVu Sans comes with Matplotlib.
_PREFERRED, _BUNDLED = ("Arial", "Liberation Sans"), "DejaVu Sans"
# For Chinese, Japanese and Korean, on Linux, Windows and macOS.
_EAST_ASIAN = (
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "WenQuanYi Zen Hei"),
    *("Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS", "Hiragino Sans GB"),
)


def font_for(text: str) -> FontProperties:
    """Returns the installed fonts, in the order in which they are tried for each of `text`."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    families = [*[name for name in _PREFERRED if name in installed][:1], _BUNDLED]
    if needs_other_fonts(text):
        families += [name for name in _EAST_ASIAN if name in installed]
    # The generic name gives an SVG file a choice of fonts on a machine that has none of these.
    return FontProperties(family=[*families, "sans-serif"])


def needs_other_fonts(text: str) -> bool:
    """Whether `text` has a character that Matplotlib's own font lacks."""
    known = font_manager.get_font(font_manager.findfont(FontProperties(family=[_BUNDLED])))
    return not all(known.get_char_index(ord(character)) for character in set(text))


def width(text: str, font: FontProperties, size: float) -> float:
    """Returns the width of the longest line of `text`, in points."""
    sized = font.copy()
    sized.set_size(size)
    with missing_glyphs_allowed():
        measure = text_to_path.get_text_width_height_descent
        return max(measure(line, sized, ismath=False)[0] for line in text.split("\n"))


@contextlib.contextmanager
def missing_glyphs_allowed() -> Iterator[None]:
    """Silences Matplotlib's warning for each character that no installed font has."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield
