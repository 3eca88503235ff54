"""Names as plain words, so that `WindSpeed_80m` and `wind speed 80 m` compare alike."""

import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

_LETTERS = str.maketrans({"ß": "ss", "ø": "o", "æ": "ae", "ł": "l", "ı": "i", "đ": "d"})
_BOUNDARY = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")


def _unaccented(text: str) -> str:
    if "Ã" in text or "Â" in text:
        # UTF-8 that another program read as Western text, and saved again.
        with suppress(UnicodeError):
            text = text.encode("cp1252").decode()
    parts = unicodedata.normalize("NFKD", text.replace("º", "°"))
    return "".join(part for part in parts if not unicodedata.combining(part))


def plain(text: str) -> str:
    """Return text in lower case and without accents."""
    return _unaccented(text).lower().translate(_LETTERS)


@lru_cache(maxsize=20_000)
def words(name: str) -> str:
    """Return a name's plain words and numbers, one space apart."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", plain(_BOUNDARY.sub(" ", _unaccented(name)))))


def bare_words(name: str) -> str:
    """Return a name's words, less what it has in brackets."""
    return words(re.sub(r"[(\[（［].*?[)\]）］]", " ", name))


def unique_names(names: list[str], taken: tuple[str, ...] = ()) -> list[str]:
    """Number the repeats of a name, and the names that are already `taken`."""
    unique = dict.fromkeys(taken)
    for name in names:
        numbered = (f"{name}_{number}" for number in range(2, len(names) + 3))
        unique[name if name not in unique else next(n for n in numbered if n not in unique)] = None
    return list(unique)[len(taken) :]
