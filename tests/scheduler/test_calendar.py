from datetime import date

import pytest

from scheduler import Calendar, InputError
from tests.scheduler.by_hand import placed, project_of, task


def days_of_month(calendar, count):
    return [day.day for day in calendar.dates(count)]


def test_german_easter_2027_is_off():
    calendar = Calendar(start=date(2027, 3, 24), country="de")
    assert days_of_month(calendar, 4) == [24, 25, 30, 31]  # Good Friday is the 26th.
    assert calendar.day_of(date(2027, 3, 27)) == 2


def test_an_extra_working_day_outranks_a_shutdown():
    calendar = Calendar(
        start=date(2027, 3, 1),
        working_week=["Monday", "TUE", "sat"],
        shutdowns=[{"from": "2027-03-06", "to": "2027-03-15"}],
        extra_working_days=["2027-03-14"],
    )
    assert days_of_month(calendar, 5) == [1, 2, 14, 16, 20]


def test_a_schedule_keeps_its_holidays_as_dates():
    schedule = placed(project_of(task("a", 3), calendar={"start": "2027-12-23", "country": "US"}), a=0)
    # Christmas falls on a Saturday, and is kept on Friday the 24th.
    assert (schedule.start_date, schedule.finish_date) == (date(2027, 12, 23), date(2027, 12, 28))
    assert schedule.calendar.country is None
    assert days_of_month(schedule.calendar, 3) == [23, 27, 28]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"country": "Germania"}, "not a country code"),
        ({"country": "DE", "subdivision": "BYY"}, "Did you mean 'BY'"),
        ({"working_week": []}, "working_week"),
        ({"shutdowns": [{"from": "2027-05-02", "to": "2027-05-01"}]}, "before it begins"),
    ],
)
def test_a_wrong_calendar_is_explained(fields, message):
    with pytest.raises(InputError, match=message):
        project_of(task("a", 1), calendar={"start": "2027-03-01", **fields})
