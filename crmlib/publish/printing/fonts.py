"""The fonts that a text needs, and what to say when one is not installed."""

import shutil
import unicodedata
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import matplotlib
import typst
from matplotlib.ft2font import FT2Font

#: Typst carries the first, and matplotlib the second, so that most books need no installed font.
BUILT_IN = ("Libertinus Serif", "DejaVu Sans")
_BUNDLED = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
_PREFERRED = (
    *("Noto Serif CJK JP", "Noto Sans CJK JP", "Noto Serif CJK KR", "Noto Sans CJK KR"),
    *("Yu Mincho", "Yu Gothic", "MS Gothic", "Hiragino Mincho ProN"),
    *("Malgun Gothic", "Apple SD Gothic Neo"),
)
_NOTO_SCRIPTS = ("Thai", "Devanagari", "Bengali", "Khmer", "Myanmar", "Sinhala", "Tamil")
# By the first word of a character's Unicode name.
_ADVICE = {
    "HANGUL": "Noto Sans CJK KR or Malgun Gothic",
    **dict.fromkeys(("CJK", "HIRAGANA", "KATAKANA"), "Noto Sans CJK JP or Yu Gothic"),
    **{script.upper(): f"Noto Sans {script}" for script in _NOTO_SCRIPTS},
}


@dataclass
class Choice:
    """What to give Typst, the families in order of preference, and characters that none has."""

    fonts: typst.Fonts
    families: list[str]
    missing: list[str]

    def warnings(self, where: str) -> list[str]:
        if not self.missing:
            return []
        scripts = (unicodedata.name(character, "?").split()[0] for character in self.missing)
        fonts = dict.fromkeys(_ADVICE[script] for script in scripts if script in _ADVICE)
        listed = ", ".join(f"{c} (U+{ord(c):04X})" for c in self.missing[:6])
        more = f" and {len(self.missing) - 6} more" if len(self.missing) > 6 else ""
        cure = f"the font {', and '.join(fonts)}" if fonts else "a font that has them"
        return [
            f"No installed font has {listed}{more}, so they are empty boxes in {where}. "
            f"Install {cure}, then build again with --force."
        ]


def choose(text: str, folder: Path) -> Choice:
    """Fonts for every character of a text. The bundled ones are copied to a working folder."""
    # Matplotlib's own folder also holds a font that answers every character with a box.
    for style in ("", "-Bold", "-Oblique", "-BoldOblique"):
        shutil.copy(_BUNDLED / f"DejaVuSans{style}.ttf", folder)
    visible = (c for c in dict.fromkeys(text) if unicodedata.category(c) not in ("Cc", "Cf", "Zs"))
    missing = _lacking(list(visible), str(_BUNDLED / "DejaVuSans.ttf"), 0)
    families = list(BUILT_IN)
    for font in _installed() if missing else []:
        if len(rest := _lacking(missing, str(font.path), font.index)) < len(missing):
            families.append(font.family)
            missing = rest
        if not missing:
            break
    system = len(families) > len(BUILT_IN)
    return Choice(typst.Fonts(system, font_paths=[str(folder)]), families, missing)


def _lacking(characters: list[str], path: str, index: int) -> list[str]:
    try:
        face = FT2Font(path, face_index=index)
    except (OSError, RuntimeError):
        return characters
    return [character for character in characters if not face.get_char_index(ord(character))]


@cache
def _installed() -> list["typst.FontInfo"]:
    """One face of each of the computer's font families, the preferred ones first."""
    faces = typst.Fonts(include_embedded_fonts=False).fonts()
    faces.sort(key=lambda face: (face.style != "normal", abs(face.weight - 400)), reverse=True)
    families = {face.family: face for face in faces if "resort" not in face.family.lower()}
    return [
        families[name]
        for name in dict.fromkeys([*_PREFERRED, *sorted(families)])
        if name in families
    ]
