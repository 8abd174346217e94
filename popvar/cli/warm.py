"""popvar warm"""

from typing import Annotated

from typer import Argument, Exit

from popvar.cli.streams import emit, say

TYPED = "variable-predators"
"""An example that needs all the kernels of typed models."""


def warm(
    sources: Annotated[
        list[str] | None,
        Argument(metavar="[CONFIG|MODEL]...", help="Whose models to compile. Default: all."),
    ] = None,
) -> None:
    """Compile the models now, so that a job array's tasks need not."""
    from popvar.cli.compiling import compile_model
    from popvar.experiment.config import build_experiment
    from popvar.experiment.loading import model_of, read_config_or_model
    from popvar.inputs.mistakes import Mistakes
    from popvar.models.registry import MODELS

    chosen = {}
    for source in sources or ():
        mistakes = Mistakes()
        model = build_experiment(*read_config_or_model(source, mistakes), {}, mistakes).model
        chosen[model.name] = model

    from popvar.numerics.simd.cache_folders import cache_root
    from popvar.numerics.simd.jit import CACHE_FAILURES

    advice = "so every run will compile again; set POPVAR_CACHE_DIR to a folder that you can write"
    root = cache_root()
    if root is None:
        say(f"warning: there is no writable cache, {advice}")
        raise Exit(1)
    for name, model in (chosen or MODELS | {"typed models": model_of(TYPED)}).items():
        say(f"Compiling {name}: {', '.join(model.analysis)}")
        compile_model(model)
        if CACHE_FAILURES:
            say(f"warning: cannot save to {root} ({CACHE_FAILURES[0].strerror}), {advice}")
            raise Exit(1)
    emit([f"Compiled code is in {root}\n"])
