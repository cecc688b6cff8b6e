"""Making a portable file name from a user's text."""

import re
import unicodedata

_MAX_NAME_LENGTH = 60


def folded_name(name: str) -> str:
    """Return one spelling for all the names that may be one file: Ba and ba, or the two encodings of é."""
    return unicodedata.normalize("NFD", name).casefold()


def safe_name(text: str, default: str = "stimulus") -> str:
    """Return a name that every system and experiment program accepts, or `default` if nothing is left.

    It has only ASCII letters, digits, hyphens and underscores.
    """

    def to_ascii(letter: str) -> str:
        """Spell a letter by its Unicode name: ʃ is LATIN SMALL LETTER ESH, and becomes esh."""
        if letter.isascii():
            return letter
        if letter.isalpha():
            return unicodedata.name(letter, "").lower().partition("letter ")[2].replace(" ", "")
        return "" if unicodedata.combining(letter) else "-"

    plain = "".join(map(to_ascii, unicodedata.normalize("NFKD", text[:200])))
    return re.sub(r"[^A-Za-z0-9_]+", "-", plain).strip("-_")[:_MAX_NAME_LENGTH] or default
