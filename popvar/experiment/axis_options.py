"""Reading `--axis name=...` options into what a config's `sweep` would hold."""

import re
from collections.abc import Callable, Iterable

from popvar.inputs.mistakes import InputError, Mistakes, Place, shown
from popvar.inputs.nodes import Node
from popvar.inputs.yaml_io import parse_yaml
from popvar.models.kinds import is_number

FORMS = "NAME=FROM:TO:NUM, NAME=FROM:TO:NUM:log or NAME=VALUE,VALUE,..."
WINDOW_FORMS = "NAME=FROM:TO"
SAMPLE_FORMS = "NAME=FROM:TO or NAME=FROM:TO:log to sample, or NAME=VALUE,VALUE,... to sweep"


def read_levels(text: str, place: Place) -> Node:
    """A range or a list of values."""
    return _range(text, place) if ":" in text else _values(text, place)


def read_ends(text: str, place: Place) -> Node:
    """FROM:TO, or anything that `read_levels` takes, for the config to accept or refuse."""
    if text.count(":") != 1:
        return read_levels(text, place)
    first, last = range_numbers((part.strip() for part in text.split(":")), place)
    return Node.wrap({"from": first, "to": last}, place)


def read_sampled_or_levels(text: str, place: Place) -> Node:
    """As `read_ends`, and FROM:TO:log."""
    ends, _, last = text.rpartition(":")
    if last.strip() != "log" or ends.count(":") != 1:
        return read_ends(text, place)
    return Node(read_ends(ends, place).value | {"log": Node(True, place)}, place)


def parse_axes(
    options: Iterable[str],
    mistakes: Mistakes,
    read: Callable[[str, Place], Node] = read_levels,
    forms: str = FORMS,
) -> dict[str, Node]:
    """`read` makes a node of the text after `=`; every complaint ends with the right `forms`."""
    axes: dict[str, Node] = {}
    for option in options:
        place = Place(f"--axis {shown(option)[1:-1]}".rstrip())
        try:
            name, text = _name_and_text(option, place)
            node = read(text, place)
        except InputError as error:
            mistakes.add(InputError(f"{error}; the form is {forms}"))
            continue
        if name in axes:
            mistakes.add(place.error(f"{name} is given to --axis twice; keep one"))
        axes[name] = node
    return axes


def range_numbers(parts: Iterable[str], place: Place) -> list[int | float]:
    """The numbers between a range's colons."""
    numbers = []
    for part in parts:
        if re.fullmatch(r"[-+]?\d*,\d+([eE][-+]?\d+)?", part):
            if re.fullmatch(r"[1-9]\d{0,2},\d{3}", part):
                raise place.error(f"{part} has a comma: use a decimal point, and no separators")
            raise place.error(f"use a decimal point, not a comma: {part.replace(',', '.')}")
        if "," in part:
            raise place.error("an axis is a range or a list, not both")
        if not part:
            raise place.error("a part of the range is empty")
        value = parse_yaml(part, place.source, Mistakes(), numbered=False).value
        if not is_number(value):
            raise place.error(f"{shown(part)} is not a number")
        numbers.append(value)
    return numbers


def _name_and_text(option: str, place: Place) -> tuple[str, str]:
    name, equals, text = (part.strip() for part in option.partition("="))
    if not equals:
        raise place.error("there is no = after a parameter's name" if name else "it is empty")
    if not name:
        raise place.error("the parameter's name is missing")
    if re.match(r"[-+.\d\[]", name):
        raise place.error("the parameter's name comes first")
    if not name.isprintable():
        raise place.error("the parameter's name holds a control character")
    if not text:
        raise place.error(f"{name} has no values")
    return name, text


def _range(text: str, place: Place) -> Node:
    parts = [part.strip() for part in text.split(":")]
    log = parts[-1] == "log"
    if log:
        parts.pop()
    if "log" in parts:
        raise place.error("log comes last")
    if len(parts) > 3:
        raise place.error(f"only log may follow NUM, not {shown(':'.join(parts[3:]))}")
    numbers = range_numbers(parts, place)
    if len(numbers) < 3:
        raise place.error("the range lacks NUM, its number of points")
    first, last, count = numbers
    if count < 1 or count % 1:
        raise place.error(f"NUM comes third and counts the points, so it cannot be {parts[2]}")
    return Node.wrap({"from": first, "to": last, "num": count, "log": log}, place)


def _values(text: str, place: Place) -> Node:
    if re.search(r"^,|,\s*(,|$)", text):
        raise place.error("a value in the list is empty")
    if _has_decimal_commas(text):
        raise place.error("use decimal points, and commas only between values")
    if re.fullmatch(r"[-+.\deE]*\d([ ;]+[-+.\deE]+)+", text):
        raise place.error("put commas between the values")
    mistakes = Mistakes()
    node = parse_yaml(f"[{text}]", place.source, mistakes, numbered=False)
    mistakes.raise_any()
    return node


def _has_decimal_commas(text: str) -> bool:
    """`1,5` may well be two values, but `0,05`, `0,5;0,8` and `0,5,0,8` are not lists."""
    if re.search(r"(^|,)[-+]?\d+,0\d|\d,\d+[ ;]+\d+,\d", text):
        return True
    wholes = text.split(",")[::2]
    return bool(re.fullmatch(r"\d+,\d+(,\d+,\d+)+", text)) and wholes.count("0") > 1
