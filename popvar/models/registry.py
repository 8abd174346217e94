"""The one place that names the models."""

from importlib import import_module

from popvar.models.contract import Model

FOLDERS = [
    "richmond_acartia",
    "morozov_cohorts",
    "morozov_column",
    "morozov_trait",
    "karev_map",
]

MODELS: dict[str, Model] = {
    model.name: model
    for model in (import_module(f"popvar.models.{folder}").MODEL for folder in FOLDERS)
}
