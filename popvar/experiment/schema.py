"""The JSON Schema of a config, for editors. `load` checks more than a schema can say."""

from typing import Any

from popvar.experiment import sample_config
from popvar.experiment.axes import MOST_LEVELS
from popvar.experiment.config import SETTINGS
from popvar.experiment.model_sources import shipped_examples
from popvar.experiment.plot_choices import KEYS as PLOT_KEYS
from popvar.experiment.plot_choices import LOG_AXES
from popvar.models.contract import Model
from popvar.models.kinds import Kind, number
from popvar.models.registry import MODELS
from popvar.models.typed.parameters import SETTINGS as RUN_SETTINGS
from popvar.models.typed.schema import Schema, model_properties, value_schema
from popvar.models.typed.vary.declaration import KEYS as VARY_KEYS
from popvar.models.window import POINT_LABELS


def config_schema() -> Schema:
    """Its part `#/$defs/typed` serves a file that holds just a typed model."""
    settings = {key: kind.schema() | {"default": value} for key, (kind, value) in SETTINGS.items()}
    sources = [
        {"enum": [*MODELS, *shipped_examples()]},
        {"type": "string", "pattern": "[./]", "description": "a file that holds a typed model"},
        {"$ref": "#/$defs/typed"},
    ]
    is_built_in = {"properties": {"model": {"enum": list(MODELS)}}}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "popvar config",
        **_closed(
            {
                "model": {"anyOf": sources},
                "description": {"type": "string"},
                "analysis": {"type": "string"},
                "vary": _vary(),
                "params": {"type": ["object", "null"]},
                "sweep": {"type": ["object", "null"]},
                "sample": _sample(),
                **settings,
                "record": {"type": ["array", "string"], "minItems": 1},
                "plot": _closed({key: {} for key in PLOT_KEYS} | {"log": {"enum": list(LOG_AXES)}}),
            },
            required=["model"],
        ),
        "allOf": [
            *(
                {
                    "if": {"properties": {"model": {"const": name}}},
                    "then": _of_model(model),
                }
                for name, model in MODELS.items()
            ),
            {"if": is_built_in, "else": {"properties": {"params": _typed_params()}}},
        ],
        "$defs": {name: _params(model) for name, model in MODELS.items()}
        | {"typed": _closed(model_properties(), required=["start"])},
    }


def _vary() -> Schema:
    keys = {"in": {"type": ["string", "array"]}} | {k.name: k.kind.schema() for k in VARY_KEYS}
    return {"type": ["object", "null"], "additionalProperties": _closed(keys, required=["in"])}


def _sample() -> Schema:
    settings = sample_config.SETTINGS.items()
    # A day may be a date, so only the model can say what the ends must be.
    params = {"type": "object", "additionalProperties": _distribution(None)}
    return _closed(
        {key: kind.schema() | {"default": value} for key, (kind, value) in settings}
        | {"params": params},
        type=["object", "null"],
    )


def _distribution(kind: Kind | None) -> Schema:
    keys = sample_config.distribution_kinds(kind or number())
    values = {key: keys[key].schema() if kind or key in ("sd", "log") else {} for key in keys}
    return _closed(values, anyOf=[{"required": ["from", "to"]}, {"required": ["mean", "sd"]}])


def _sampled(model: Model) -> Schema:
    def distributions(named: dict[str, Kind]) -> Schema:
        return {name: _distribution(kind) for name, kind in named.items() if kind.scalar}

    return _closed(
        distributions({p.name: p.kind for p in model.parameters}),
        patternProperties=distributions(_elements(model)),
    )


def _typed_params() -> Schema:
    settings = {name: setting.kind.schema() for name, setting in RUN_SETTINGS.items()}
    anything: Schema = {"_(distribution|range|inheritance)$": {}}
    return {
        "properties": settings,
        "patternProperties": anything,
        "additionalProperties": {"anyOf": [value_schema(), {"type": "null"}]},
    }


def _closed(properties: Schema, **more: Any) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False, **more}


def _elements(model: Model) -> dict[str, Kind]:
    return {f"^{p.name}_[1-9][0-9]*$": p.kind.element for p in model.parameters if p.kind.element}


def _params(model: Model) -> Schema:
    properties = {
        p.name: p.kind.schema() | {"default": p.default, "description": p.meaning}
        for p in model.parameters
    }
    elements = {pattern: kind.schema() for pattern, kind in _elements(model).items()}
    return _closed(properties, patternProperties=elements, type=["object", "null"])


def _of_model(model: Model) -> Schema:
    params = {"$ref": f"#/$defs/{model.name}"}
    cases = {"type": "object", "minProperties": 1, "additionalProperties": params}
    outputs = sorted({"status", *(o.name for a in model.analyses for o in a.outputs)})
    tracing = [analysis.name for analysis in model.analyses if analysis.traces]
    grid = {
        "properties": {p.name: _axis(p.kind, cases) for p in model.parameters},
        "patternProperties": {
            pattern: _axis(kind, cases) for pattern, kind in _elements(model).items()
        },
        "additionalProperties": cases,
    }
    common = {
        "analysis": {"enum": list(model.analysis)},
        "params": params,
        "sample": {"properties": {"params": _sampled(model)}},
        "record": {"items": {"enum": [*outputs, *(POINT_LABELS if tracing else ())]}},
    }
    if not tracing:
        return {"properties": common | {"sweep": grid}}
    return {
        "properties": common,
        "if": {"properties": {"analysis": {"enum": tracing}}, "required": ["analysis"]},
        "then": {
            "properties": {"sweep": _window(model), "replicates": {"const": 1}},
            "required": ["sweep"],
        },
        "else": {"properties": {"sweep": grid}},
    }


def _window(model: Model) -> Schema:
    def ranges(named: dict[str, Kind]) -> Schema:
        return {name: _range(kind) for name, kind in named.items() if kind.scalar is float}

    return _closed(
        ranges({p.name: p.kind for p in model.parameters}),
        patternProperties=ranges(_elements(model)),
        minProperties=1,
        maxProperties=2,
    )


def _range(kind: Kind, *also_required: str) -> Schema:
    count = {"type": "integer", "minimum": 1, "maximum": MOST_LEVELS}
    span = {"from": kind.schema(), "to": kind.schema(), "num": count, "log": {"type": "boolean"}}
    return _closed(span, required=["from", "to", *also_required])


def _axis(kind: Kind, cases: Schema) -> Schema:
    value = kind.schema()
    forms = [{"type": "array", "items": value, "minItems": 1, "uniqueItems": True}, cases]
    if kind.scalar:
        forms.append(_range(kind, "num"))
    return {"anyOf": forms}
