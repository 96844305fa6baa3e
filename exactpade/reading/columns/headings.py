"""Parses one column's heading into a quantity, a part of it, and a unit."""

import functools
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from ...core.samples import Quantity

INDEX = "index"
"""The name given to the unnamed column with which pandas and R number their rows."""

_JOINT = "\u200b"
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_SIGNS = str.maketrans({"′": "'", "’": "'", "″": "''", '"': "''", "−": "-", "º": "°", "˚": "°"})


def _words(words: str, anywhere: str = "") -> re.Pattern[str]:
    """Match whole words, in which * is any letters and ~ any gap; and `anywhere`, within words."""
    listed = "|".join(words.replace("*", r"[^\W\d_]*").replace("~", r"[\W_]?").split())
    return re.compile("|".join([rf"(?<![^\W\d_])(?:{listed})(?![^\W\d_])", *anywhere.split()]))


# The first part that a heading mentions, in this order, is its own: Re(amplitude) is a real part.
_PARTS = {
    "re": _words(
        r"re real(?:e|es|en|teil|part|del|ni|na|is)? reel* reaal* rzeczyw* gercek valos деиств*"
        r" веществ* in~phase resistance conductance storage",
        r"real(?![a-z]) (?<![a-z])real(?=[s-z](?![a-z])) 实部? 実数?部? 實部? 실수부?",
    ),
    "im": _words(
        r"im img imag(?!es?\b)* immag* urojon* sanal kepzetes мним* quadrature out~of~phase"
        r" reactance susceptance",
        r"imag(?![a-z]) [虚虛][数數]?部? 허수부?",
    ),
    "db": _words(r"db(?:[mvic]|20)?(?!\W?10) de[cz]ibel* log~mag* mlog дб", r"db$"),
    "shift": _words("phase~shifts? eigen~phases? dephasage desfase sfasamento streuphase delta δ"),
    "angle": _words(
        "arg argument* c?ang angle* angulo angolo winkel hoek kat vinkel ph pha phs phz phas*"
        " phi theta fase faza fas faz vaihe фаз* угол аргумент φ θ",
        r"(?<=\b[a-z])(?:arg|ang|ph[sz]?)\b phase 相位 位相 角度? 위상 ∠",
    ),
    "eta": _words("eta η inelasticity elasticity"),
    "power": _words(
        "power intensit* counts? events cross~sections? xs xsec* psd transmittance reflectance"
        " yield",
        r"(?:(?<=[|)])|(?<=abs)|(?<=mag))\s?(?:\^|\*\*)?2$ squared",
    ),
    "abs": _words(
        "abs absolute* mod modul[eou]s? modul (?:lin~)?mag magn magnitud* amp ampl amplitud*"
        " ampiezza betrag belopp genlik модул* амплит*",
        r"(?<=\b[a-hj-z])(?:abs|mag|mod)\b \| 振?幅[度值]? 模 絶対値 크기 진폭",
    ),
    # A modulus only beside an angle.
    "radius": _words("norm rho r radius ρ"),
    # A size on a scale that the word does not give.
    "gain": _words("gain v?swr db"),
}
# Too short to trust alone: these count only if two headings differ in nothing else.
_SHORT_PARTS = {
    "re": re.compile(r"(?<![a-z])re?|re?(?![a-z])|(?<!')'(?!')|(?<=[a-z])p$"),
    "im": re.compile(r"(?<![a-z])im?|im?(?![a-z])|''|(?<=[a-z])pp$"),
}
_FILLERS = _words("parts? of the linear lin unwrapped wrapped formatted")
_ANGLES = {
    "deg": _words("deg degs degre* grad gradi grados graus grader град*", "° 度"),
    "rad": _words("rad rads radian* рад"),
    "pi": re.compile(r"^(?:units of |[x×*/] ?)?(?:pi|π)(?: rad)?$"),
}
_BASE_UNIT = (
    r"(?:[fpnuµμmckgt]?(?:hz|ev|ohms?|ω|barns?|sec|rad)|[fpnuµμmck][bmsvawfh]|[mk]k|db[a-z]{0,2}"
    r"|deg[a-z]*(?: [cfk])?|radians?|°c?|hartrees?|ry|bohr"
    r"|angstroms?|å|a\.? ?u\.?|arb\.?(?: ?u[a-z.]*)?|sr|rpm"
    r"|%|[bcfhkmnsvaw1])(?:\^?\(?-?[0-9]\)?|[²³]|⁻¹)?"
)
_UNIT = re.compile(rf"{_BASE_UNIT}(?: ?[/*·] ?{_BASE_UNIT}){{0,3}}|(?:units of )?(?:pi|π)|-?", re.I)
_BEFORE_UNIT = re.compile(r" ?[(\[]| ?/ ?| in |[_,] ?| |(?<=[a-z0-9])(?=[kMGT]Hz$|[kMG]eV$)")
_SETTING = re.compile(r" ?\([^()=]{1,40}=[^()]*\)|(?: -|,)? \$?\w+ ?= ?(?:'[^']*'|[^\s\])]+)")
_PRIME = re.compile(r"(?i)(?<=\w)[ _]?(double[ _]?|prime[ _]?)?prime")
_NEGATED = re.compile(r"(?:-|minus|neg(?:ative)?(?![a-z]))[\W_]*(?=[^\W\d])")
_ERROR = _words(
    r"err* *err std* sd unc uncert* incert* fehler* unsicher* noise weights? var variance stat"
    r" statistical sys syst systematic погрешн* ошибк* (?:d|delta|δ)~(?:re|im|real|imag|y) ey",
    r"± \+/- ^u\((?!\d) ^s\((?:re|im) 误差 誤差",
)
_CLASSES = {
    "sigma": _words("sigma sig σ", r"^[a-z]sig$"),
    "not a deviation": _words("noise weights? var variance rel* sys*", "%"),
    "loss": _words("loss attenuation"),
    "barn": _words("[pnuμm]?b(?:arns?)?"),
    "spectral": _words(
        "f?fre[qkc]* energ* omega ω wave~(?:length|number)* nodes? частот* энерг* [kmgt]?hz"
        r" [kmg]?ev",
        "频率 周波数",
    ),
    "time": _words("time zeit temps"),
    "node": re.compile(r"^(?:[xzjlefkwt]|nu|ell|[λν]|lambda|wn|iwn?)(?:$|\s*[\[/_ ]|\s\()"),
    "index": re.compile(r"^(?:index|idx|unnamed: 0|level_0|#|row|no\.?|nr\.?|id|pt|point)$"),
    "exponent": re.compile(r"^(?:[nkjm]|powers?|order|degree|exponent)$"),
    "neutral": re.compile(
        r"^(?:[a-z]|col|column|var|val|value|data|field|unnamed|arr|ch)?[\W\d_]*$"
    ),
}
_CUSTOMARY = {("x", "y"), ("i", "q"), ("r", "x"), ("g", "b"), ("u", "v"), ("cos", "sin")}
_CUSTOMARY |= {("sigma", "omega"), ("σ", "ω")}
_ELEMENT = re.compile(r"(?<![a-z])(?:re|im|real|imag)?([syz])[\s_(\[]*(\d)[,_ ]?(\d)(?!\d)")


@dataclass(frozen=True)
class Heading:
    """What stands over a column. Whatever it does not say is empty."""

    text: str = ""
    name: str = ""
    """The text without its unit."""
    quantity: str = ""
    """The name without the words for its part: S21 for Re(S21)."""
    part: str = ""
    """One of `_PARTS`; "shift" is a phase shift."""
    unit: str = ""
    angle: str = ""
    """The unit, if it is "deg", "rad" or "pi"."""
    negated: bool = False
    is_error: bool = False
    setting: str = ""
    """A parameter's value, such as w=3mm, which tells one run's columns from another's."""

    @property
    def key(self) -> str:
        """The quantity, without case or punctuation."""
        return key_of(self.quantity) + self.setting

    @property
    def element(self) -> str:
        """The "21" of a heading that mentions S21 or Z(2,1)."""
        found = _ELEMENT.search(folded(self.name))
        return found[2] + found[3] if found else ""

    @property
    def whole(self) -> Quantity:
        """The column's own name and unit."""
        return Quantity(self.name, self.unit)

    @property
    def names_a_node(self) -> bool:
        """Whether the name is one that nodes usually have."""
        return any(map(self.says, ("node", "spectral", "time")))

    def says(self, what: str) -> bool:
        """Say whether the heading has a word of one of `_CLASSES`."""
        if what == "barn":
            return bool(_CLASSES[what].match(folded(self.unit)))
        if what == "spectral" and re.fullmatch("[kmgt]?(?:hz|ev)|rad/s", folded(self.unit)):
            return True
        text = self.text if what == "not a deviation" else self.name
        return bool(_CLASSES[what].search(folded(_jointed(text))))

    def as_part(self, part: str) -> list[str]:
        """Return each quantity of which this could be the short form for "re" or "im"."""
        name = _jointed(self.name)
        name = name[sign.end() :] if (sign := _NEGATED.match(folded(name))) else name
        # ZPlot writes Z'(a) and Z''(b).
        name = re.sub(r"(?<=')\([ab]\)$", "", name)
        marks = _SHORT_PARTS[part].finditer(folded(name))
        return [_tidy(name[: mark.start()] + name[mark.end() :]) for mark in marks]


@functools.lru_cache(maxsize=4096)
def parse_heading(text: str, unit: str = "") -> Heading:
    """Parse a heading. A `unit` from a row below it counts if it has none of its own."""
    text = "".join(filter(str.isprintable, " ".join(text[:2000].split())))
    setting = " ".join(found.strip(" ,-") for found in _SETTING.findall(text))
    name = unicodedata.normalize("NFC", _SETTING.sub("", text)[:200]).translate(_SIGNS)
    name, own = _split_unit(_PRIME.sub(lambda found: "''" if found[1] else "'", name))
    unit = own or re.sub(r"^[(\[](.*)[)\]]$|^[-#]$", r"\1", unit.translate(_SIGNS).strip()[:30])
    rest = _jointed(name)
    if sign := _NEGATED.match(folded(rest)):
        rest = rest[sign.end() :]
    is_error = bool(_ERROR.search(folded(rest))) or text == "+/-"
    angle = _angle_unit(unit) or (not unit and _angle_unit(rest.replace("pi", ""))) or ""
    # Rohde & Schwarz's analysers write ang:S21, always in degrees.
    angle = angle or "deg" * name.startswith("ang:")
    part = next((part for part, words in _PARTS.items() if words.search(folded(rest))), "")
    if part not in ("re", "im"):
        if _PARTS["db"].search(folded(unit)):
            part = "db"
        elif angle in ("deg", "rad") and part != "shift":
            part = "angle"
    own_words = {"db": ["db", "abs", "power"], "power": ["power", "abs"]}.get(part, [part])
    if part:
        units = _ANGLES["deg"], _ANGLES["rad"]
        for pattern in (*(_PARTS[own] for own in own_words), _FILLERS, *units):
            rest = _without(pattern, rest)
    return Heading(text, name, _tidy(rest), part, unit, angle, bool(sign), is_error, setting)


def are_units(cells: Sequence[str]) -> bool:
    """Recognise a row of units. Letters alone, as in `f H S`, are names."""
    filled = [cell[:40].translate(_SIGNS).strip() for cell in cells if cell]
    units = [
        cell for cell in filled if _UNIT.fullmatch(cell) or re.fullmatch(r"[(\[].*[)\]]", cell)
    ]
    return 2 * len(units) > len(filled) and not all(
        re.fullmatch(r"[A-Za-z]\d?|[^a-zA-Z°]*", unit) for unit in units
    )


def mentions(prose: str) -> dict[str, int]:
    """Return the parts that free text mentions, each with the place where it last does."""
    plain = re.sub(
        r"(?:real|imaginary)[\s-]+(?:ax[ie]s|freq|time|energ|line|data|world)|\b\w+ ?= ?[-+.]?\d",
        "",
        folded(_jointed(prose)),
    )
    return {part: found.end() for part, words in _PARTS.items() for found in words.finditer(plain)}


def customary_order(first: Heading, second: Heading) -> int:
    """Return 1 for two names such as y1, y2 or I, Q; -1 if they are reversed; otherwise 0."""
    a, b = (re.sub(r"\s*[(\[/].*", "", folded(heading.name)) for heading in (first, second))
    if (a, b) in _CUSTOMARY or (b, a) in _CUSTOMARY:
        return 1 if (a, b) in _CUSTOMARY else -1
    if a[:-1] == b[:-1] and a[-1:].isdecimal() and b[-1:].isdecimal():
        return {1: 1, -1: -1}.get(int(b[-1]) - int(a[-1]), 0)
    return 0


def key_of(quantity: str) -> str:
    """Drop a name's case and punctuation."""
    return "".join(filter(str.isalnum, folded(quantity)))


def folded(text: str) -> str:
    """Drop case and accents, letter for letter, so that places in the text stay as they are."""
    return text.lower() if text.isascii() else "".join(map(_folded_letter, text))


def _folded_letter(letter: str) -> str:
    plain = unicodedata.normalize("NFKD", letter)
    return (plain if all(map(unicodedata.combining, plain[1:])) else letter).lower()[0]


def _jointed(text: str) -> str:
    """Mark where the words of camelCase meet."""
    return _CAMEL.sub(_JOINT, text.replace("dB", f"{_JOINT}db"))


def _without(pattern: re.Pattern[str], text: str) -> str:
    for found in reversed(list(pattern.finditer(folded(text)))):
        text = f"{text[: found.start()]}{_JOINT}{text[found.end() :]}"
    return text


def _tidy(rest: str) -> str:
    """Remove the punctuation that is left where words were cut out."""
    rest = re.sub(r"\(\s*\)|\[\s*\]", "", rest.replace(_JOINT, ""))
    rest = " ".join(rest.split()).strip(" _.,:;/-")
    inner = re.fullmatch(r"[(\[{]((?:[^()\[\]]|\([^()]*\)|\[[^\[\]]*\])*)[)\]}]", rest)
    return _tidy(inner[1]) if inner else rest


def _angle_unit(text: str) -> str:
    plain = folded(text)
    if re.search(r"rad\w* ?/|rad\w* s|(?:°|deg\w*)\W?[cfk]\b", plain):
        return ""
    return next((unit for unit in ("pi", "deg", "rad") if _ANGLES[unit].search(plain)), "")


def _split_unit(text: str) -> tuple[str, str]:
    if len(text) > 2 and re.fullmatch(r"(?i)[kmgt]?hz|[kmg]?ev|ohms?", text):
        return "", text
    for mark in _BEFORE_UNIT.finditer(text, 1):
        name, unit = text[: mark.start()], text[mark.end() :]
        if bracketed := mark[0].endswith(("(", "[")):
            if not unit.endswith((")", "]")):
                continue
            unit = unit[:-1].strip()
        if not _UNIT.fullmatch(unit) and not (bracketed and _is_angle_word(unit)):
            continue
        # In Re(S), V(1), H(s) and "Im A1" the letter is no unit.
        if re.fullmatch(r"[A-Za-z1]\d?|\w\w\d|[A-Za-z1]\W[A-Za-z1]\d", unit) and (
            mark[0].strip() not in ("/", "(", "[")
            or mark[0] == "("
            or unit[0] == "1"
            or any(_PARTS[p].fullmatch(folded(name.lstrip("-"))) for p in _PARTS if p != "power")
        ):
            continue
        # Nor are the two in E_cm.
        if bracketed or "/" in mark[0] or not re.fullmatch(r"(?i)(?!hz|ev|db)\w\w|π", unit):
            return name.strip(), unit.strip("-")
    return text, ""


def _is_angle_word(text: str) -> bool:
    return any(words.fullmatch(folded(text)) for words in _ANGLES.values())
