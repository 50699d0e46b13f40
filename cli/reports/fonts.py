"""Installed fonts for the scripts that Matplotlib's own font lacks."""

from contextlib import suppress
from pathlib import Path

from matplotlib import font_manager

OWN_FAMILY = "DejaVu Sans"


def families_for(text: str) -> tuple[list[str], set[str]]:
    """Font families that together show `text`, and the characters that none of them has."""
    families = [OWN_FAMILY]
    visible = {character for character in text if character.isprintable()}
    missing = _lacking(font_manager.findfont(OWN_FAMILY), visible)
    # Matplotlib lists fonts once, and so may not know one that was installed since.
    for path in sorted(font_manager.findSystemFonts(), key=_plainest_first) if missing else ():
        with suppress(OSError, RuntimeError, ValueError):  # damaged, or of coloured bitmaps
            if missing and (rest := _lacking(path, missing)) != missing:
                font_manager.fontManager.addfont(path)
                families.append(font_manager.get_font(path).family_name)
                missing = rest
    return families, missing


def _lacking(path: str, characters: set[str]) -> set[str]:
    font = font_manager.get_font(path)
    return {character for character in characters if not font.get_char_index(ord(character))}


def _plainest_first(path: str) -> tuple[bool, bool, bool, str]:
    name = Path(path).name.lower()
    is_styled = any(style in name for style in ("bold", "italic", "oblique", "light", "mono"))
    return "lastresort" in name, is_styled, "sans" not in name, name
