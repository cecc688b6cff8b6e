"""Breaking a text into lines, for the programs that would let it run off the screen."""

import re
import unicodedata


def width_of(text: str) -> float:
    """Return about how wide a text is, in lower-case letters."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if unicodedata.combining(letter):
        return 0
    if unicodedata.east_asian_width(letter) in "WF":
        return 2.2
    return 1.5 if letter.isupper() or letter in "mw%@" else 1


def wrapped(text: str, width: float) -> list[str]:
    """Return the text's lines, none wider than `width`. A word is broken only if it fills a line alone."""
    lines = []
    for paragraph in text.expandtabs(4).split("\n"):
        line = ""
        for word in re.findall(r" *[^ ]+", paragraph):
            for piece in word if width_of(word) > width else [word]:
                if line and width_of(line + piece) > width:
                    lines.append(line)
                    line, piece = "", piece.lstrip(" ")
                line += piece
        lines.append(line)
    return lines
