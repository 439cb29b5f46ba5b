"""Every time comes to the unit of the durations."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import changeover as co
from changeover._model.floats import widened, without_noise
from changeover._model.units import parse_span

MINUTES = ("job,family,time (min)", "a,x,100", "b,y,100")


@pytest.mark.parametrize(
    "setup", ["90", "90min", "90m", "1.5h", "1h 30m", "1h30", "1 hour, 30 minutes", "5400s", "1:30:00"]
)
def test_an_option_in_any_spelling(cli, setup):
    cli.file("f.csv", *MINUTES)
    assert "Makespan     380 min" in cli(["solve", "f.csv", "-m", "1", "-s", setup]).out
    assert co.read("f.csv", setup=90 if setup == "90" else setup).setup == 90


@pytest.mark.parametrize(
    ("setup", "words"),
    [("1:30", "ambiguous"), ("30m1h", "not a time"), ("1,5h", "not a time"), ("3parsecs", "not a time")],
)
def test_an_unclear_option_is_refused(cli, setup, words):
    cli.file("f.csv", *MINUTES)
    assert words in cli.refusal(f"solve f.csv -m 1 -s {setup}")


@given(st.integers(0, 400), st.integers(0, 23), st.integers(0, 59), st.integers(0, 59))
def test_spans_agree_with_timedeltas(days, hours, minutes, seconds):
    length = dt.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    for text in (str(length), f"{days}d {hours}h {minutes}min {seconds}s"):
        assert parse_span(text).seconds == length.total_seconds()


def test_durations_without_a_unit(cli):
    cli.file("f.csv", "job,family,time", "a,x,100")
    assert "--unit" in cli.refusal("solve f.csv -m 1 -s 30min")
    assert cli.data("solve f.csv -m 1 -s 1h --unit min")["makespan"] == 160
    out, err = cli("solve f.csv -m 1 -s 0:01:00")
    assert "Makespan     160 " in out and "taken to be seconds" in err
    cli.file("g.csv", *MINUTES)
    assert "is in min, but unit is 'h'" in cli.refusal("solve g.csv -m 1 -s 1 --unit h")


@pytest.mark.parametrize(
    ("heading", "cells", "unit", "durations"),
    [
        ("time (h)", ["90 min", "2", "0:30:00", "1h 15m", "0:45"], "h", [1.5, 2, 0.5, 1.25, 0.75]),
        ("time", ["90s", "2min", "1h"], "s", [90, 120, 3600]),
        ("time", ["1h 30m", "2h"], "min", [90, 120]),
        ("time", ["1.5 h", "2 h"], "h", [1.5, 2]),
        ("Time (min/piece)", ["3"], "min", [3]),
    ],
)
def test_cells_in_several_units(cli, heading, cells, unit, durations):
    cli.file("f.csv", f"class,{heading}", *(f"x,{cell}" for cell in cells))
    instance = co.read("f.csv", setup="0s")
    assert (instance.unit, instance.durations.tolist()) == (unit, durations)


def test_a_bare_number_beside_clock_times_is_pointed_out(cli):
    cli.file("f.csv", "class,time", "x,1:00:00")
    assert "as 30 s" in cli("solve f.csv -m 1 -s 30").err
    assert "warning" not in cli("solve f.csv -m 1 -s 30 --unit min").err
    assert cli.data("solve f.csv -m 1 -s 30 --unit min")["makespan"] == 90


def test_minutes_in_a_file_of_hours_stay_exact(cli):
    cli.file("f.csv", "class,hours", *(f"c{row},0.5" for row in range(10)))
    answer = cli.data("solve f.csv -s 10min --deadline 6:40:00 -o plan.csv")
    assert (answer["machines"], answer["is_optimal"]) == (1, True)
    assert cli.data("check f.csv plan.csv -s 10min")["is_optimal"]


@pytest.mark.parametrize("wrap", [list, pd.Series, lambda lengths: np.array(lengths, "m8[ms]")])
def test_timedeltas(wrap):
    minute = dt.timedelta(minutes=1)
    instance = co.Instance(wrap([minute, 2 * minute]), ["a", "b"], setup={"a": minute / 2, "b": np.timedelta64(1, "m")})
    assert (instance.unit, instance.durations.tolist(), dict(instance.setup)) == ("s", [60, 120], {"a": 30, "b": 60})
    assert co.fewest_machines(instance, 4 * minute, time_limit=minute).machines == 2
    with pytest.raises(co.InputError, match="unit of the durations is not stated"):
        co.Instance([1], ["a"], setup=minute)
    with pytest.raises(co.InputError, match=r"durations\[1\] is 5"):
        co.Instance([minute, 5], ["a", "a"], setup=0)


def test_timestamps_count_the_time_that_really_passes():
    night = [dt.datetime(2027, 3, 28, hour, tzinfo=ZoneInfo("Europe/Berlin")) for hour in (4, 1)]
    instance = co.Instance([dt.timedelta(1)] * 2, ["a", "a"], setup=0, releases=night)
    assert instance.releases.tolist() == [7200, 0]


@pytest.mark.parametrize(
    "stamps",
    [
        ("2026-03-01 09:01:30", "2026-03-01 09:00:00"),
        ("2026-03-01T10:01:30+01:00", "2026-03-01T09:00:00Z"),
        ("13/03/2026 12:01:30 PM", "13/03/2026 12:00 PM"),
        ("1.3.2026 9:01:30", "1.3.2026 9:00"),
        ("1772355690", "1772355600"),
        ("1772355690000", "1772355600000"),
        ("09:01:30", "09:00:00"),
    ],
)
def test_a_logs_timestamps_are_releases_for_simulate_alone(cli, stamps):
    cli.file("f.csv", "model,minutes,created_at", *(f"m,1,{stamp}" for stamp in stamps))
    answer = cli.data("simulate f.csv -m 1 -s 0")
    assert (answer["makespan"], answer["read"]["columns"]["release"]) == (2.5, "created_at")
    assert co.simulate(co.read("f.csv", machines=1, setup=0)).makespan == 2.5
    assert cli.data("solve f.csv -m 1 -s 0")["makespan"] == 2
    assert co.read("f.csv", setup=0, columns={"release": "created_at"}).releases.tolist() == [1.5, 0]


@pytest.mark.parametrize(
    ("stamps", "words"),
    [
        (("01/02/2026 09:00", "01/03/2026 09:00"), "--dates day-first"),
        (("46095.375", "46095.5"), "may be a spreadsheet's date"),
        (("2026-03-01 09:00Z", "2026-03-01 09:00"), "row 3, column 'timestamp': '2026-03-01 09:00' has no time zone"),
        (("2026-03-01 09:00", "2026-02-30 09:00"), "'2026-02-30 09:00' is not a date"),
    ],
)
def test_unclear_timestamps_block_only_simulate(cli, stamps, words):
    cli.file("f.csv", "model,minutes,timestamp", *(f"m,1,{stamp}" for stamp in stamps))
    assert words in cli.refusal("simulate f.csv -m 1 -s 0")
    cli("solve f.csv -m 1 -s 0")


@given(st.integers(1, 10**6), st.integers(1, 10**6), st.integers(0, 4))
def test_noise_goes_and_narrow_floats_are_what_they_print(first, second, places):
    scale = 10**places
    assert without_noise(np.array([first / scale + second / scale])).item() == (first + second) / scale
    assert widened(np.array([first / scale], np.float32)).item() == first / scale
    assert without_noise(np.array([1 / 3, np.pi])).tolist() == [1 / 3, np.pi]
