import datetime as dt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import changeover as co
from changeover._model.calendar import clock_times, iso_texts, working_times

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
MONDAY = dt.datetime(2027, 1, 4)
shifts = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 23), st.integers(0, 24)), min_size=1, max_size=6)


@given(shifts, st.integers(0, 167), st.lists(st.integers(0, 20), max_size=4), st.data())
def test_working_time_and_the_clock_agree_with_counting_hours(shifts, start, holidays, data):
    hours = [f"{DAYS[day]} {begin}:00-{end}:00" for day, begin, end in shifts]
    days_off = [MONDAY.date() + dt.timedelta(day) for day in holidays]
    calendar = co.Calendar(MONDAY + dt.timedelta(hours=start), hours, days_off)
    worked = {
        24 * day + hour
        for day in set(range(-1, 70)) - set(holidays)
        for weekday, begin, end in shifts
        if day % 7 == weekday
        for hour in range(begin, end + 24 * (end <= begin))
    }
    worked = sorted(hour for hour in worked if hour >= start)
    done, minutes = data.draw(st.integers(0, len(worked) - 1)), data.draw(st.integers(0, 59))
    moment = MONDAY + dt.timedelta(hours=worked[done], minutes=minutes)
    assert clock_times(calendar, np.array([60 * done + minutes]), "min").tolist() == [moment]
    assert working_times(calendar, [moment]).tolist() == [3600 * done + 60 * minutes]
    end = MONDAY + dt.timedelta(hours=worked[done] + 1)
    assert clock_times(calendar, np.array([done + 1]), "h", is_end=True).tolist() == [end]
    any_hour = data.draw(st.integers(start, worked[-1]))
    expected = 3600 * sum(hour < any_hour for hour in worked)
    assert working_times(calendar, [MONDAY + dt.timedelta(hours=any_hour)]).tolist() == [expected]


def test_a_night_shift_lasts_what_its_hours_say_when_the_clocks_change():
    calendar = co.Calendar("2027-03-27T22:00+01:00", "Sat 22:00-06:00")
    assert iso_texts(clock_times(calendar, np.array([8]), "h", is_end=True)) == ["2027-03-28 06:00"]


def test_a_due_date_without_a_time_is_the_end_of_that_day():
    calendar = co.Calendar("2027-01-04 06:00", "Mon-Fri 06:00-22:00")
    days = [dt.date(2027, 1, 4), dt.date(2027, 1, 9), dt.date(2026, 12, 31)]
    assert (working_times(calendar, days, is_due=True) / 3600).tolist() == [16, 80, -16]


@pytest.mark.parametrize("hours", ["Mon-Fri", "Funday 06:00-07:00", "Mon 25:00-26:00", "6-22", "", [], 5])
def test_bad_hours_are_refused(hours):
    with pytest.raises(co.InputError, match="hours must be"):
        co.Calendar("2027-01-04", hours)
