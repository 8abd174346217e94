"""The `popvar` command. Commands import what they need when they run, so that help is quick."""

import gc
import os
import sys
from contextlib import suppress
from typing import Annotated, NoReturn

import typer

import popvar
from popvar.cli import (
    continuation,
    export,
    feeding,
    init,
    merge,
    models,
    plot,
    reproduce,
    run,
    schema,
    sensitivity,
    show,
    slurm,
    sweep,
    warm,
)
from popvar.cli.completion import (
    config_names,
    model_names,
    offer,
    shipped_names,
    starter_names,
    typed_names,
)
from popvar.cli.interrupts import Interrupted, interruptible
from popvar.cli.options import with_plot_values
from popvar.cli.running import running
from popvar.cli.streams import emit, say, use_utf8
from popvar.inputs.mistakes import InputError

app = typer.Typer(
    help="Run experiments on population models in which individuals differ.",
    epilog="Start with: popvar run expt1",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for build in (run.run, sweep.sweep, sensitivity.sensitivity):
    app.command()(running(build))
app.command("continue")(running(continuation.continuation))
for command in (
    merge.merge,
    show.show,
    export.export,
    plot.plot,
    reproduce.reproduce,
    models.models,
    init.init,
    schema.schema,
):
    app.command()(command)
app.command()(slurm.slurm)
app.command()(warm.warm)
app.add_typer(feeding.app, name="feeding")

offer(run.run, config_names)
offer(slurm.slurm, config_names)
offer(sweep.sweep, config_names, model_names)
offer(sensitivity.sensitivity, config_names, model_names)
offer(continuation.continuation, config_names, model_names)
offer(warm.warm, config_names, model_names)
offer(init.init, shipped_names, model_names, starter_names)
offer(models.models, typed_names, model_names)


def _print_version(wanted: bool) -> None:
    if wanted:
        emit([f"popvar {popvar.__version__}\n"])
        raise typer.Exit


@app.callback()
def _global_options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    pass


def main() -> NoReturn:
    use_utf8()
    # The workers are the parallelism; BLAS threads on top of them would only fight for CPUs.
    for library in ("OPENBLAS", "OMP", "MKL", "BLIS"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    # Importing numba makes many objects and little garbage: collecting often wastes 0.1 s.
    gc.set_threshold(100_000)
    status = _run_command()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):
            stream.flush()
    # Everything is on disk. An orderly exit would take longer than a small run, and after an
    # interrupt it would unload libraries under kernels that are still running.
    os._exit(status)


def _run_command() -> int:
    try:
        with interruptible():
            app(with_plot_values(sys.argv[1:]), prog_name="popvar")
    except SystemExit as done:
        return int(done.code or 0)
    except InputError as error:
        lines = str(error).splitlines()
        say("\n".join(line if line.startswith("note: ") else f"error: {line}" for line in lines))
        return 2
    except Interrupted as interruption:
        say(" ".join(["Interrupted.", *getattr(interruption, "__notes__", [])]))
        return 128 + interruption.args[0]
    except (OSError, MemoryError) as error:
        cause = str(error) or "out of memory"
        say(" ".join([f"error: {cause}.", *getattr(error, "__notes__", [])]))
        return 1
    return 0
