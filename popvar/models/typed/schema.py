"""The JSON Schema of a typed model's own keys."""

from typing import Any

from popvar.language.read import FLOW_KEY, MAP_KEY, MOST_STATES
from popvar.models import kinds
from popvar.models.typed.parameters import SETTINGS, number_or_series

Schema = dict[str, Any]

_FORMULA = {"type": ["string", "number"]}


def value_schema() -> Schema:
    """Of any of a user's own parameters."""
    return number_or_series("", kinds.number(), "").schema()


def model_properties() -> dict[str, Schema]:
    value, text = value_schema(), {"type": ["string", "number"]}
    limits = {"min": {"type": "number"}, "max": {"type": "number"}}
    fields = _closed({"default": value, **limits, "unit": text, "meaning": text}, ["default"])
    settings = {
        name: {"anyOf": [setting.kind.schema(), fields], "description": setting.meaning}
        for name, setting in SETTINGS.items()
    }
    changes = {"set": _entries("the states' new values", _FORMULA) | {"minProperties": 1}}
    times = {"anyOf": [_FORMULA, {"type": "array", "items": _FORMULA, "minItems": 1}]}
    pulses = [
        _closed({"every": _FORMULA, "first": _FORMULA, **changes}, ["every", "set"]),
        _closed({"at": times, **changes}, ["at", "set"]),
    ]
    left_sides = {"pattern": f"^({FLOW_KEY.pattern}|{MAP_KEY.pattern})$"}
    process = {"type": "string", "pattern": "[>→]"}
    return {
        "name": text,
        "description": text,
        "parameters": _entries("defaults", {"anyOf": [value, fields]}) | {"properties": settings},
        "start": _entries("the states, and their starts", _FORMULA)
        | {"maxProperties": MOST_STATES},
        "define": _entries("names for expressions, in any order", _FORMULA),
        "equations": _entries("dN/dt: ..., or N(t+1): ...", _FORMULA)
        | {"propertyNames": left_sides},
        "processes": _entries("name: N + P -> 2 P at RATE", process),
        "pulses": _entries("jumps of the states at given times", {"anyOf": pulses}),
        "outputs": _entries("expressions to record like states", _FORMULA),
    }


def _entries(description: str, each: Schema) -> Schema:
    return {"type": ["object", "null"], "description": description, "additionalProperties": each}


def _closed(properties: Schema, required: list[str]) -> Schema:
    return {
        "type": "object",
        "properties": properties,
        "required": required,
        "additionalProperties": False,
    }
