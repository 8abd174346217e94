"""popvar schema"""

import json

from popvar.cli.streams import emit


def schema() -> None:
    """Print the JSON Schema of a config, for completion and checks in an editor."""
    from popvar.experiment.schema import config_schema

    emit([json.dumps(config_schema(), indent=2) + "\n"])
