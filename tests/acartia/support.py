"""Ways into the Acartia model that its tests share."""

import numpy as np

from popvar.models.block import Block
from popvar.models.richmond_acartia import MODEL
from popvar.models.richmond_acartia.runs import runs_of
from popvar.models.richmond_acartia.traits import CHUNK, TRAITS, draw_traits
from tests.support import compute

POOR = {"temperature": 12, "food": 500}


def simulate(*, sweep=None, replicates=1, record=None, streams=None, **params):
    config = {"sweep": sweep, "replicates": replicates, "record": record, "streams": streams}
    return compute(MODEL.name, params=params, **config)


def block_of(values, seed=7):
    return Block(1, values, {}, lambda: np.array([seed], np.uint64))


def traits_of(values):
    """Every animal of the run that `block_of` describes."""
    run, chunks = runs_of(block_of(values))[0], []
    for first in range(0, values["individuals"], CHUNK):
        chunks.append(np.zeros(1, TRAITS)[0])
        draw_traits(run, first, CHUNK, chunks[-1])
    return {
        name: np.concatenate([chunk[name] for chunk in chunks])[: values["individuals"]]
        for name in TRAITS.names
    }
