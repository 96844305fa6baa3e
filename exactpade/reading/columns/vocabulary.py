"""The patterns of vocabulary.toml, and text in the form that they meet."""

import re
import tomllib
import unicodedata
from importlib.resources import files

LETTER = r"[^\W\d_]"


def _pattern(entries: str) -> re.Pattern[str]:
    anywhere = [entry[1:] for entry in entries.split() if entry.startswith("@")]
    words = "|".join(entry for entry in entries.split() if not entry.startswith("@"))
    words = words.replace("*", f"{LETTER}*").replace("~", r"[\W_]?")
    whole = [f"(?<!{LETTER})(?:{words})(?!{LETTER})"] if words else []
    return re.compile("|".join(whole + anywhere))


_TABLES = tomllib.loads((files(__package__) / "vocabulary.toml").read_text("utf-8"))
PARTS, SHORT_PARTS, ANGLES, KINDS, WORDS = (
    {name: _pattern(entries) for name, entries in _TABLES[table].items()}
    for table in ("part", "short", "angle", "kind", "word")
)
CUSTOMARY = {tuple(pair.split()) for pair in _TABLES["customary"]}
_FACTOR = rf"(?:{'|'.join(_TABLES['units'].split())})(?:\^?\(?-?[0-9]\)?|[²³]|⁻¹)?"
UNIT = re.compile(rf"(?i){_FACTOR}(?: ?[/*·] ?{_FACTOR}){{0,3}}|(?:units of )?(?:pi|π)|-?")


def first_mentioned(table: dict[str, re.Pattern[str]], text: str) -> str:
    """Return the first name in a table whose words the text has, or nothing."""
    return next((name for name, words in table.items() if words.search(folded(text))), "")


def has(word: str, text: str) -> bool:
    """Say whether the text has one of the `WORDS` of this name."""
    return bool(WORDS[word].search(folded(text)))


def folded(text: str) -> str:
    """Drop case and accents, letter for letter, so that places in the text stay as they are."""
    return text.lower() if text.isascii() else "".join(map(_folded_letter, text))


def _folded_letter(letter: str) -> str:
    plain = unicodedata.normalize("NFKD", letter)
    return (plain if all(map(unicodedata.combining, plain[1:])) else letter).lower()[0]


def key_of(quantity: str) -> str:
    """Drop a name's case and punctuation."""
    return "".join(filter(str.isalnum, folded(quantity)))
