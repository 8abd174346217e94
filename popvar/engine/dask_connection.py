"""From what `--scheduler` was given to a Dask client."""

import json
import logging
import os
import re
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path

from distributed import Client
from distributed.versions import VersionMismatchWarning

from popvar.inputs.mistakes import InputError, shown

CONNECT_SECONDS = 5
_ADDRESS = re.compile(r"(?:[a-z]+://)?(?:[\w.-]+|\[[\w:.%]+\]):([0-9]{1,5})")


def connect(scheduler: str, note: Callable[[str], None]) -> Client:
    """For the command line only: it turns off the process's logging."""
    address = _address(scheduler)
    # Dask logs tracebacks for the failures that are reported here in a line.
    logging.disable()
    try:
        with warnings.catch_warnings(record=True) as caught:
            client = _connecting(address).result(CONNECT_SECONDS + 1)
    # Whatever else listens on that port can make Dask raise anything.
    except Exception as error:
        cause = str(error.__cause__ or error).rpartition(">: ")[2] or "no answer"
        raise InputError(
            f"--scheduler: cannot reach a Dask scheduler at {address} ({cause.splitlines()[0]})"
        ) from None
    for warning in caught:
        if warning.category is VersionMismatchWarning:
            note(f"warning: Dask: {warning.message}")
    return client


def _connecting(address: str) -> Future[Client]:
    """In a thread, because Dask's timeout does not cover a port that accepts and stays silent."""
    client: Future[Client] = Future()

    def work() -> None:
        try:
            client.set_result(
                Client(
                    address, timeout=CONNECT_SECONDS, set_as_default=False, direct_to_workers=False
                )
            )
        except Exception as error:
            client.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return client


def _address(scheduler: str) -> str:
    """Dask itself would wait for ever for a missing file, and guess what an address leaves out."""
    if _is_address(scheduler):
        return scheduler
    # Unlike Path's, this test does not raise on a name that is too long.
    if not os.path.isfile(scheduler):  # noqa: PTH113
        raise InputError(
            "--scheduler: expected an address such as tcp://HOST:8786, or a scheduler file that "
            f"exists; got {shown(scheduler)}"
        )
    try:
        address = json.loads(Path(scheduler).read_bytes())["address"]
    except OSError as error:
        raise InputError(f"--scheduler: {scheduler} cannot be read: {error.strerror}") from None
    except (ValueError, KeyError, TypeError):
        address = None
    if not isinstance(address, str) or not _is_address(address):
        raise InputError(f"--scheduler: {scheduler} is not a scheduler file: it has no address")
    return address


def _is_address(text: str) -> bool:
    match = _ADDRESS.fullmatch(text)
    return match is not None and 0 < int(match[1]) < 2**16
