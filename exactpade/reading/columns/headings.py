"""What a column's name says about its content."""

import functools
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

INDEX = "index"
"""The name given to the unnamed column with which pandas and R number their rows."""

_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")


def _any_word(words: str, anywhere: str = "") -> re.Pattern[str]:
    """Match whole words, in which * stands for any letters; and `anywhere`, within words too."""
    listed = "|".join(words.replace("*", r"[^\W\d_]*").split())
    return re.compile("|".join([rf"(?<![^\W\d_])(?:{listed})(?![^\W\d_])", *anywhere.split()]))


_REAL = _any_word(
    r"re real(?:e|es|en|teil|part|del|ni|na|is|[s-z])? reel* reaal* rzeczyw* gercek valos"
    r" деиств* веществ* in[\s_-]?phase resistance conductance storage",
    r"real(?![a-z]) 实部? 実数?部? 實部? 실수부?",
)
_IMAGINARY = _any_word(
    r"im img imag(?!es?\b)* immag* urojon* sanal kepzetes мним*"
    r" quadrature out[\s_-]?of[\s_-]?phase reactance susceptance",
    r"imag(?![a-z]) [虚虛][数數]?部? 허수부?",
)
# Too short to trust alone: these count only if two names differ in nothing else.
_SHORT_REAL = re.compile(r"(?<![a-z])re?|re?(?![a-z])|(?<!')'(?!')|(?<=[a-z])p$")
_SHORT_IMAGINARY = re.compile(r"(?<![a-z])im?|im?(?![a-z])|''|(?<=[a-z])pp$")
_ROLES = {
    "decibel": _any_word(r"*db db[mvic] de[cz]ibel* log[\s_]?mag* дб"),
    "angle": _any_word(
        "arg argument* ang angle* angulo angolo winkel hoek kat vinkel ph pha phs phi theta"
        " fase faza fas faz vaihe delta dephasage desfase sfasamento фаз* угол аргумент"
        " [a-z]arg [a-z]ang [a-z]ph φ θ δ",
        "phas 相位 位相 角 위상 ∠",
    ),
    "modulus": _any_word(
        "abs* [a-z]abs mod modul* mag* [a-hj-z]mag amp ampl* ampiezza betrag belopp genlik norm"
        " rho r radius gain eta power intensity v?swr модул* амплит* ρ η",
        r"\| 幅 模 絶対値 크기 진폭",
    ),
    "error": _any_word(
        r"err* *err sigma sig std* sd unc uncert* incert* fehler* unsicher* noise weights? var"
        r" variance погрешн* ошибк* σ (?:d|delta|δ)[\s_]?(?:re|im|real|imag|[sy]) ey",
        r"± \+/- ^[su]\( 误差 誤差",
    ),
    "node": re.compile(
        r"(?:[xzjlefkwt]|nu|ell|omega|[ωλν]|lambda|nodes?|time|zeit|temps|wn|iwn?|[kmgt]?hz|[kmg]?ev)"
        r"(?:$|\s*[(\[/_ ])|fre[qkc]|energ|wave|частот|энерг|频率|周波数"
    ),
    "index": re.compile(r"^(?:index|idx|unnamed: 0|level_0|#|row|no\.?|nr\.?|id)$"),
    "power": re.compile(r"^(?:[nkjm]|powers?|order|degree|exponent)$"),
}
_UNITS = {
    "deg": _any_word("deg degs degre* grad gradi grados graus grader град*", "° 度"),
    "pi": _any_word("pi", "π"),
    "rad": _any_word("rad rads radian* рад"),
}
_NEUTRAL = re.compile(r"(?:[a-z]|col|column|var|val|value|data|field|unnamed|arr|ch)?[\W\d_]*")
_CUSTOMARY = {("x", "y"), ("i", "q"), ("r", "x"), ("g", "b"), ("u", "v"), ("cos", "sin")}
_NOT_A_PART = re.compile(
    r"(?:real|imaginary)[\s-]+(?:ax[ie]s|freq|time|energ|line|data|world)|\b\w+ ?= ?[-+.]?[0-9]"
)


@functools.lru_cache(maxsize=1024)
def _plain(name: str) -> str:
    """Drop accents and case, and part the words of camelCase."""
    letters = unicodedata.normalize("NFKD", name[:2000].replace("dB", " db "))
    letters = unicodedata.normalize(
        "NFC", "".join(c for c in letters if not "\u0300" <= c <= "\u036f")
    )
    letters = re.sub("[′’]", "'", letters.replace('"', "''").replace("−", "-"))
    return _CAMEL.sub(" ", letters).casefold().strip()


def has_role(name: str, role: str) -> bool:
    """Say whether a name suggests a role: "re", "im", or one of `_ROLES`."""
    plain = _plain(name)
    if role in ("re", "im"):
        return bool((_REAL if role == "re" else _IMAGINARY).search(plain))
    if role == "node":
        return bool(_ROLES[role].match(plain))
    return bool(_ROLES[role].search(plain)) or (role == "angle" and unit_of(name) in ("deg", "rad"))


def unit_of(name: str) -> str | None:
    """Return the unit of angle that a name mentions."""
    return next((unit for unit, words in _UNITS.items() if words.search(_plain(name))), None)


def is_negated(name: str) -> bool:
    """Recognise a name such as -Im(Z), which impedance spectrometers write."""
    return bool(re.match(r"(?:-|minus|neg(?:ative)?)[\s_]*[^\W\d]", _plain(name)))


def customary_order(first: str, second: str) -> int:
    """Return 1 for two names such as y1, y2 or I, Q; -1 if they are reversed; otherwise 0."""
    a, b = (re.sub(r"\s*[(\[/].*", "", _plain(name)) for name in (first, second))
    if (a, b) in _CUSTOMARY or (b, a) in _CUSTOMARY:
        return 1 if (a, b) in _CUSTOMARY else -1
    if a[:-1] == b[:-1] and a[-1:].isdecimal() and b[-1:].isdecimal():
        return {1: 1, -1: -1}.get(int(b[-1]) - int(a[-1]), 0)
    return 0


def is_neutral(name: str) -> bool:
    """Say whether a name only tells columns apart."""
    return bool(_NEUTRAL.fullmatch(_plain(name)))


def element_in(name: str) -> str | None:
    """Return "21" for a name that mentions S21 or S(2,1)."""
    found = re.search(
        r"(?<![a-z])(?:re|im|real|imag)?[syz][\s_(\[]*(\d)[,_ ]?(\d)(?!\d)", _plain(name)
    )
    return found[1] + found[2] if found else None


def mentions_imaginary_first(prose: str) -> bool:
    """Say whether free text lists the real part after the imaginary part."""
    plain = _NOT_A_PART.sub("", _plain(prose))
    ends = [[found.end() for found in part.finditer(plain)] for part in (_REAL, _IMAGINARY)]
    return all(ends) and ends[0][-1] > ends[1][-1]


def mentions_polar_form(prose: str) -> bool:
    """Say whether free text names a size and an angle, and no real or imaginary part."""
    prose = _NOT_A_PART.sub("", _plain(prose))
    size = has_role(prose, "modulus") or has_role(prose, "decibel")
    return size and has_role(prose, "angle") and not has_role(prose, "im")


@dataclass(frozen=True)
class Pair:
    """The columns of one quantity's real and imaginary parts."""

    columns: tuple[int, int]
    stem: str
    """What the two names share, in lower case."""


def find_pairs(names: Mapping[int, str]) -> list[Pair]:
    """Pair each real part with its imaginary part, in the order of the columns."""
    pairs: list[Pair] = []
    free = {k: _plain(name) for k, name in names.items() if name}
    for real, imaginary in ((_REAL, _IMAGINARY), (_SHORT_REAL, _SHORT_IMAGINARY)):
        waiting: dict[str, list[int]] = {}
        for k, name in free.items():
            for stem in _stems(name, imaginary):
                waiting.setdefault(stem, []).append(k)
        for k in list(free):
            for stem in _stems(free.get(k, ""), real):
                partner = next((j for j in waiting.get(stem, ()) if j in free and j != k), None)
                # A first column named i counts the rows.
                if partner is not None and (stem or real is _REAL or partner != min(names)):
                    pairs.append(Pair((k, partner), stem))
                    del free[k], free[partner]
                    break
    parts = [
        [k for k in free if has_role(names[k], role) and not has_role(names[k], other)]
        for role, other in (("re", "im"), ("im", "re"))
    ]
    if not pairs and len(parts[0]) == len(parts[1]) == 1:
        (k,), (j,) = parts
        elements = {element_in(names[k]), element_in(names[j])} - {None}
        if len(elements) < 2 and has_role(names[k], "error") == has_role(names[j], "error"):
            pairs.append(Pair((k, j), _stems(free[k], _REAL)[0]))
    return sorted(pairs, key=lambda pair: min(pair.columns))


def _stems(name: str, marker: re.Pattern[str]) -> list[str]:
    """Return the name without the marker, for each place where the marker stands."""
    rests = (f"{name[: found.start()]} {name[found.end() :]}" for found in marker.finditer(name))
    return [
        " ".join(re.findall(r"[^\W_]+", re.sub(r"^(?:minus|neg\w*)", "", rest))) for rest in rests
    ]


def shared_name(first: str, second: str) -> str:
    """Return what two names have in common, such as S21 for Re(S21) and Im(S21)."""
    words = [re.findall(r"[^\W_]+", _CAMEL.sub(" ", name)) for name in (first, second)]
    if shared := [word for word in words[0] if word in words[1] and word.lower() != "part"]:
        return " ".join(shared)
    return re.sub(r"(?i)^re?(?:al)?|re?(?:al)?$", "", first).strip(" _.'") or first
