"""What the tests of figures share."""

import popvar
from popvar.experiment.plot_choices import choices_in
from popvar.plots.figure import draw
from popvar.plots.style import styled


def result_of(config, name="out.h5"):
    return popvar.run(popvar.load(config), name, force=True)


def drawn(result, curves=None, **choices):
    """The panels, the legend's entries and the notes, without the time that rendering takes."""
    with styled(notes := []):
        figure = draw(result, choices_in(choices, "test"), curves, notes)
    legend = [one_line(text.get_text()) for box in figure.legends for text in box.get_texts()]
    return figure.axes, legend, notes


def one_line(text):
    return text.replace("\n", " ")
