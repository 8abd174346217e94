import math
import random

import numpy as np
import pytest

from popvar import InputError
from popvar.feeding.order import Ordering
from popvar.feeding.trials import read_trials
from popvar.feeding.variability import variability
from tests.support import write


def saved(labels, listed=None, head="individual,session,rate"):
    """Each rate is its session's true position."""
    rows = [f"{animal},{x},{labels.index(x)}" for animal in "ab" for x in listed or labels]
    return write("t.csv", "\n".join([head, *rows]))


def positions(path, **options):
    (trials,), _ = read_trials(path, **options)
    return trials.rates[0].tolist()


SETTLED = [
    ("Day -7", "Day -2", "Day 2", "Day 7"),
    ("D-7", "D-2", "D1", "D10"),
    ("-1.5", "0.05", "0.5", "10"),
    ("30 min", "1 h", "12 h", "2 d"),
    ("1st", "2nd", "3rd", "10th"),
    ("6/13/2024", "6/20/2024", "7/1/2024", "1/5/2025"),
    ("21.06.", "28.06.", "05.07.", "26.07."),
    ("30 Dec 2023", "2 Jan 2024", "1 Feb 2024", "3 Apr 2024"),
    ("Dec 2023", "Jan 2024", "Feb 2024", "Apr 2024"),
    ("20231230", "20240102", "20240201", "20240403"),
    ("2024-01-31 9:00 am", "2024-01-31 12:30 pm", "2024-01-31 1:00 pm", "2024-02-01 12:10 am"),
]
CYCLIC = [
    ("18:00", "21:00", "23:00", "02:00"),
    ("9 am", "11 am", "12 pm", "3 pm"),
    ("Nov", "Dec", "Jan", "Feb"),
    ("April", "May", "June", "July"),
    ("20.12.", "27.12.", "03.01.", "17.01."),
]


@pytest.mark.parametrize("labels", SETTLED + CYCLIC)
def test_sessions_are_ordered_by_what_they_mean(labels):
    assert positions(saved(labels)) == [0, 1, 2, 3]
    assert positions(saved(labels, labels[::-1])) == [0, 1, 2, 3]
    wide = f"individual,{','.join(labels[::-1])}\na,3,2,1,0"
    assert positions(write("w.csv", wide)) == [0, 1, 2, 3]


@pytest.mark.parametrize("labels", SETTLED)
def test_the_order_of_the_rows_does_not_matter(labels):
    draw = random.Random(1)
    for _ in range(4):
        assert positions(saved(labels, draw.sample(labels, 4))) == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("labels", "listed", "words", "ordering"),
    [
        (("01/02/2024", "02/02/2024", "01/03/2024"), None, "format dmy", {"date_format": "dmy"}),
        (("21.06", "28.06", "05.07"), None, "numbers or dates", {"date_format": "dmy"}),
        (("210623", "280623", "050723"), None, "numbers or dates", {"date_format": "%d%m%y"}),
        (("T-3", "T-2", "T-1"), None, "not in the order of their numbers", {}),
        (("week 52 2023", "week 1 2024", "week 2 2024"), None, "--order", {}),
        (("Feb", "Mar", "Apr"), ("Apr", "Feb", "Mar"), "which came first", {}),
        (("06:00", "14:00", "22:00"), ("22:00", "14:00", "06:00"), "which came first", {}),
    ],
)  # fmt: skip
def test_an_order_in_doubt_is_refused_until_a_flag_settles_it(labels, listed, words, ordering):
    with pytest.raises(InputError, match=words):
        read_trials(saved(labels, listed))
    assert positions("t.csv", ordering=Ordering(**ordering or {"labels": labels})) == [0, 1, 2]


@pytest.mark.parametrize(
    ("head", "labels", "session"),
    [
        ("Year,Month,Day", ("2023,12,30", "2024,1,2", "2024,2,1"), None),
        ("Year,Month,Day", ("2023,12,30", "2024,1,2", "2024,2,1"), "Day"),
        ("a,b,c", ("2023,12,30", "2024,1,2", "2024,2,1"), "a,b,c"),
        ("Date,Time", ("30/1/2024,9:00", "30/1/2024,14:00", "1/2/2024,8:00"), None),
        ("Date (dd/mm/yyyy)", ("01/02/2024", "02/02/2024", "01/03/2024"), None),
        ("Day", ("1", "2", "10"), None),
    ],
)
def test_the_session_may_be_a_date_in_one_column_or_several(head, labels, session):
    path = saved(labels, labels[::-1], f"individual,{head},rate")
    assert positions(path, headings={"session": session}) == [0, 1, 2]


def test_without_sessions_only_spearman_is_missing():
    rates = np.random.default_rng(1).normal(10, 1, (5, 4)) + np.arange(5)[:, None]
    rows = [(i, j, rates[i, j]) for i in range(5) for j in range(4) if (i, j) != (2, 1)]
    timed = "individual,session,rate\n" + "".join(f"c{i},{j},{rate}\n" for i, j, rate in rows)
    bare = "individual,rate\n" + "".join(f"c{i},{rate}\n" for i, _, rate in rows)
    full, found = (variability(read_trials(write("t.csv", text))[0][0]) for text in (timed, bare))
    lacking = {"spearman_n": 0, "spearman": math.nan, "spearman_p": math.nan}
    assert found.statistics == pytest.approx(full.statistics | lacking, nan_ok=True)
    assert "no column gives the session" in found.notes[0]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ('"","S1","S2"\n"a",1,2\n"b",3,4', "row names"),
        ('"S1" "S2"\n"a" 1 2\n"b" 3 4', "row names"),
        ("# individual session rate length\n1 1 1 9\n1 2 2 9\n2 1 3 9\n2 2 4 9", "'length'"),
        ("individual,S1,S2\na,1,2\n#Big one,5,6\nb,3,4", "comments are left out: line 3"),
        ("individual,S1 (ug/d),S2 (mg/d)\na,1,0.002\nb,3,0.004", "from mg/d to ug/d"),
        ("individual,session,rate\na,x²,1\na,y,2\nb,x²,3\nb,y,4", "in the file's order"),
        ("individual,GroupSize,S1,S2\na,1,1,2\nb,2,3,4", "'GroupSize'"),
    ],
)
def test_other_programs_layouts_are_read_with_a_note(text, note):
    (trials,), notes = read_trials(write("t.csv", text))
    assert trials.rates.tolist() == [[1, 2], [3, 4]]
    assert note in " ".join(notes)


def test_an_order_that_the_file_leaves_open_is_noted():
    text = "individual,session,rate\na,start,1\na,fed,2\nb,start,3\nb,starved,4"
    assert "whether 'fed' or 'starved' is first" in read_trials(write("t.csv", text))[1][-1]


def test_sessions_in_units_that_do_not_convert_are_refused():
    with pytest.raises(InputError, match="give all in one unit"):
        read_trials(write("t.csv", "individual,S1 (ug/d),S2 (cells/d)\na,1,2"))
