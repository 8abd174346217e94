"""Units of measurement, as people write them in headings, and the conversions between them.

A general units library reads `ug C/L` as coulombs and `F` as farads, and cannot tell carbon from
chlorophyll. The few units that tables here can have are therefore listed.
"""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from popvar.numerics.arrays import Floats

CARBON_GRAMS_PER_MOLE = 12.011
BRACKETS = re.compile(r"\((.*?)\)|\[(.*?)\]")

_PREFIXES = {"p|pico": 1e-12, "n|nano": 1e-9, "u|micro": 1e-6, "m|milli": 1e-3, "": 1.0}
# Its spellings, what it measures, to which power, and its size.
_UNITS = (
    *((f"({p})(g|grams?)", "mass", 1, size) for p, size in (_PREFIXES | {"k|kilo": 1e3}).items()),
    *((f"({p})mol(es?)?", "moles", 1, size) for p, size in _PREFIXES.items()),
    *((f"({p})(l|lit(er|re)s?)", "length", 3, size / 1e3) for p, size in _PREFIXES.items()),
    *(
        (f"({p})(m|met(er|re)s?)", "length", 1, size)
        for p, size in {"u|micro": 1e-6, "m|milli": 1e-3, "c|centi": 0.01, "d": 0.1, "": 1}.items()
    ),
    ("microns?", "length", 1, 1e-6),
    ("inch(es)?", "length", 1, 0.0254),
    ("ft|feet", "length", 1, 0.3048),
    ("s|secs?|seconds?", "time", 1, 1.0),
    ("mins?|minutes?", "time", 1, 60.0),
    ("h|hrs?|hours?", "time", 1, 3600.0),
    ("d|days?", "time", 1, 86400.0),
    ("wks?|weeks?", "time", 1, 604800.0),
    ("cells?|ind|individuals?|counts?", "count", 1, 1.0),
    *((name, name, 1, 1.0) for name in ("%", "rfu", "fsu", "ntu", "fnu", "ppm", "ppb", "mv")),
)
# The size of a degree, and the reading at 0 °C.
_TEMPERATURES = {
    "c|celsius|celcius|centigrade": (1.0, 0.0),
    "f|fahrenheit": (5 / 9, 32.0),
    "k|kelvins?": (1.0, 273.15),
}
_SUBSTANCES = {
    "carbon": "c|carbon|poc",
    "chlorophyll": "chl ?a?|chlor ?a?|chloroph[yi]ll? ?a?|clcon|cphl|(chl ?)?fluor(escence|o)?",
    "nitrogen": "n|nitrogen|pon",
    "dry weight": "dw|afdw|dry (weight|wt|mass)",
    "wet weight": "ww|(wet|fresh) (weight|wt|mass)",
}


@dataclass(frozen=True)
class Unit:
    dimensions: frozenset[tuple[str, int]]
    size: float
    zero: float = 0.0
    substance: str = ""
    """What a mass is of, if that is said."""

    def measures(self, dimension: str) -> bool:
        return self.dimensions == {(dimension, 1)}

    def converted(self, values: Floats, target: "Unit") -> Floats:
        return (values - self.zero) * (self.size / target.size) + target.zero


@lru_cache(maxsize=10_000)
def parse_unit(text: str) -> Unit | None:
    """None unless the whole text is a unit: `°F`, `mg C m-3`, `ug_per_l`, `1/h`."""
    text = _plain(text)
    for spellings, (size, zero) in _TEMPERATURES.items():
        if re.fullmatch(rf"(°|[o*?]|deg(rees?)?)? ?({spellings})( ?°)?", text):
            return Unit(frozenset({("temperature", 1)}), size, zero)
    substance = substance_in(text)
    if substance:
        text = re.sub(rf"\b((as|of) )?({_SUBSTANCES[substance]})\b", " ", text)
    powers: Counter[str] = Counter()
    size, below = 1.0, False
    for name, exponent in re.findall(r"([^\W\d]+|\S)(?: ?(-?\d)(?!\d))?", text):
        if name in ("/", "per") or (name == "1" and not powers):
            below = below or name != "1"
            continue
        known = next((unit for unit in _UNITS if re.fullmatch(unit[0], name)), None)
        if known is None:
            return None
        _, dimension, order, own_size = known
        if (dimension, substance) == ("moles", "carbon"):
            dimension, own_size = "mass", own_size * CARBON_GRAMS_PER_MOLE
        power = -abs(int(exponent or 1)) if below else int(exponent or 1)
        powers[dimension] += order * power
        size *= own_size**power
        # Column names lose their slashes and minus signs: mg_m3 is mg/m³.
        below = below or dimension in ("mass", "moles", "count")
    dimensions = frozenset(item for item in powers.items() if item[1])
    return Unit(dimensions, size, substance=substance) if powers else None


def are_convertible(first: str, second: str) -> bool:
    one, other = parse_unit(first), parse_unit(second)
    if not (one and other):
        return False
    return one.dimensions == other.dimensions and one.substance == other.substance


def substance_in(text: str) -> str:
    """What a heading or a unit says is measured. Carbon comes first: it may be from chlorophyll."""
    text = _plain(text)
    return next((name for name, s in _SUBSTANCES.items() if re.search(rf"\b({s})\b", text)), "")


def looks_like_unit(text: str) -> bool:
    """Whether or not it is a known one."""
    return bool(re.search(r"[°%]|\bper\b|\w ?/ ?\w|[^\W\d] ?-[123]\b", _plain(text)))


def unit_within(text: str) -> str:
    """The longest run of words that is a unit, as in `Temp_F_avg` or `Food, mg C/L`."""
    text = re.sub(r"(?i)(temp|temperature)([cfk])(?![a-z])", r"\1 \2", text)
    words = list(re.finditer(r"[°º%]?(?:[A-Z]+(?![a-z])|[^\W\d_][^\W\dA-Z_]*)|[%℃℉]|\d+", text))
    spans = (
        text[first.start() : last.end()]
        for index, first in enumerate(words[:30])
        # In `Temp 2 m` the unit is the depth's.
        if not first[0].isdecimal() and not (index and _is_depth(words[index - 1][0], first[0]))
        for last in words[index : index + 8]
    )
    return max((span for span in spans if parse_unit(span)), key=len, default="")


def _is_depth(number: str, word: str) -> bool:
    return number.isdecimal() and word.casefold() in ("m", "cm", "ft", "h", "hr", "min", "d", "day")


def _plain(text: str) -> str:
    """In lower case, with spaces between the parts and exponents as plain digits."""
    text = unicodedata.normalize("NFKC", re.sub("[º˚]|Â°", "°", text).replace("Â", ""))
    text = re.sub("[−–]", "-", text.replace("μ", "u"))
    text = re.sub(r"\b([num])M(?![a-z])", r"\1mol/l ", text).replace("gCm", "g C m").casefold()
    text = re.sub(r"[_.·×^{}()\[\],]|\*\*|(?<=\w)\*|-(?=[a-z])", " ", text)
    glued = r"\b([pnumk]?g|[num]?mol) ?(c|chla?|n)??(?:per)?([um]?l|m(?= ?-?3))?(?![a-z])"
    text = re.sub(glued, lambda match: " ".join(filter(None, match.groups())), text)
    return " ".join(text.split())
