import random
from datetime import datetime, timedelta

import pytest

from popvar.inputs.dates import DAY, date_readings, order_of

DATES = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%y", "%m/%d/%y"),
    *("%-d/%-m/%Y", "%d-%b-%Y", "%d%b%Y", "%d-%b-%y", "%B %-d, %Y", "%a %d %b %Y"),
)
TIMES = ("", " %H:%M", " %-H:%-M:%-S", "T%H:%M:%S", " %I:%M %p", " %-I:%M:%S %p", " %H:%M:%S+01:00")


def seconds_of(moment, pattern):
    clock = 3600 * moment.hour + 60 * moment.minute if ":" in pattern else 0
    return moment.toordinal() * DAY + clock


def test_any_column_of_dates_has_its_true_reading_and_a_format_leaves_no_other():
    draw, settled = random.Random(1), 0
    for _ in range(400):
        pattern = draw.choice(DATES) + draw.choice(TIMES)
        start = datetime(1990, 1, 1) + timedelta(draw.randrange(14_000))
        span = draw.choice([3, 30, 300]) * 1440
        moments = [start + timedelta(minutes=draw.randrange(span)) for _ in range(5)]
        cells = [moment.strftime(pattern) for moment in moments]
        truth = [seconds_of(moment, pattern) for moment in moments]
        readings = [dates.seconds.tolist() for dates in date_readings(cells)]
        assert truth in readings, cells
        settled += len(readings) == 1
        assert [dates.seconds.tolist() for dates in date_readings(cells, pattern)] == [truth]
    assert settled > 300


@pytest.mark.parametrize(
    ("cells", "orders"),
    [
        (["01/02/2024", "02/02/2024"], ["dmy", "mdy"]),
        (["01/02/2024", "13/02/2024"], ["dmy"]),
        (["01/02/2024", "02/13/2024"], ["mdy"]),
        (["13/02/2024", "02/13/2024"], []),
        (["2023-02-29"], []),
        (["21.06", "28.06"], []),
        (["2024-01-31 13:00 pm"], []),
    ],
)
def test_the_whole_column_settles_day_against_month(cells, orders):
    assert [dates.order for dates in date_readings(cells)] == orders


def test_zones_are_brought_to_one_clock():
    (dates,) = date_readings(["2023-10-29T02:30+02:00", "2023-10-29T02:30+01:00"])
    assert dates.seconds[1] - dates.seconds[0] == 3600


@pytest.mark.parametrize(
    ("form", "order"),
    [("day-first", "dmy"), ("MM/DD/YYYY", "mdy"), ("%y%m%d", "ymd"), ("soon", "")],
)
def test_a_format_may_be_spelled_in_several_ways(form, order):
    assert order_of(form) == order
