"""What is a job and what is not, and the account that is given of it."""

import enum
import uuid
from decimal import Decimal

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import changeover as co
from changeover._files.cells import documents, frames

HEAD = "job,family,time"


@pytest.mark.parametrize(
    ("lines", "skipped"),
    [
        ([HEAD, "a,x,1", "b,x,2", ",x Total,3", "c,y,4", ",y Total,4", ",Grand Total,7"], [4, 6, 7]),
        ([HEAD, "a,x,1", "b,x,2", "Total for x,x,3", "c,y,4", "Zwischensumme,y,4", "Total,all,7"], [4, 6, 7]),
        ([HEAD, "a,x,1", "b,x,2", ",,3", "c,y,4", ",,4", ",,7"], [4, 6, 7]),
        (["family,time", "x,1", "x,2", "x Ergebnis,3", "y,4", "y Ergebnis,4", "Gesamtergebnis,7"], [4, 6, 7]),
        ([HEAD, "Week 1 (3),,7", "x (2),,3", "a,x,1", "b,x,2", "y (1),,4", "c,y,4"], [2, 3, 6]),
        ([HEAD, "Family: x,,", "a,x,1", "b,x,2", ",y,", "c,y,4"], [2, 5]),
        (["| job | family | time |", "|---|:--|--:|", "| a | x | 1 |", "| b | x | 2 |", "| c | y | 4 |"], [2]),
        ([HEAD, "a,x,1", "b,x,2", HEAD, "c,y,4", "===,===,===", "", "Printed on 3 March,,"], [4, 6, 8]),
    ],
)
def test_rows_that_are_no_jobs(cli, lines, skipped):
    cli.file("f.csv", *lines)
    with pytest.warns(UserWarning, match="skipped as"):
        instance = co.read("f.csv", setup=0)
    assert (instance.durations.tolist(), instance.classes.tolist()) == ([1, 2, 4], list("xxy"))
    assert [row["row"] for row in instance.reading["skipped_rows"]] == skipped


@pytest.mark.parametrize(
    "lines",
    [
        ["family,time", "soap,1", "soap,2", "Total Care,3"],
        [HEAD, "test_a,x,1", "test_sum,x,1", "test_total,x,2"],
        ["family,time", "Chair (2),9", "Chair,1", "Chair,2"],
        ["family,time", "Box (1),2", "Lid,2", "Lid,2"],
    ],
)
def test_jobs_that_only_resemble_them_stay(cli, lines):
    cli.file("f.csv", *lines)
    assert len(co.read("f.csv", setup=0)) == 3


@pytest.mark.parametrize("row", ["Total Care,,9", "b,x,", ",,9", "b,,"])
def test_a_row_in_doubt_is_refused(cli, row):
    cli.file("f.csv", HEAD, "a,x,1", row, "c,y,4")
    assert "row 3" in cli.refusal("solve f.csv -m 1 -s 0")


def test_what_we_wrote_comes_back_whole(cli):
    instance = co.Instance([0.1 + 0.2, 0.1 + 0.2, 1], ["x", "x", "#N/A"], setup=1, ids=["a", "Subtotal x", "c"])
    instance.write("f.csv")
    with pytest.warns(UserWarning, match="looks like a spreadsheet's error"):
        assert co.read("f.csv") == instance


@pytest.mark.parametrize("error", ["#NV", "#BEZUG!", "#¡VALOR!", "#N/B", "#ЗНАЧ!", "Err:502", "#####"])
def test_errors_as_text(cli, error):
    for row in (f"{error},x,1", f"a,{error},1", f"a,x,{error}"):
        cli.file("f.csv", HEAD, "#12,#red,1", row)
        assert f"'{error}' is a spreadsheet's error" in cli.refusal("solve f.csv -m 1 -s 0")


def test_a_stray_quote_never_swallows_a_job(cli):
    cli.file("f.csv", HEAD + ",note", 'a,x,1,"wide', "b,x,2,", 'c,y,4,12"')
    assert "row 2: a quote" in cli.refusal("solve f.csv -m 1 -s 0")
    cli.file("f.csv", HEAD + ",note", 'a,x,1,"wide', "b,x,2", 'c,y,4,12"')
    assert "stray quote" in cli("solve f.csv -m 1 -s 0").err
    cli.file("f.csv", HEAD + ",note", 'a,x,1,"Weber, Main St 5', 'Leeds, UK"')
    assert "warning" not in cli("solve f.csv -m 1 -s 0").err


def test_the_account_is_the_same_in_the_summary_in_json_and_in_python(cli):
    cli.file("f.csv", "groupId,exec_time_seconds,checkpoint_model_id,remark", "g,5,m,hi")
    expected = {
        "source": "f.csv",
        "sheet": None,
        "columns": {"class": "groupId", "duration": "exec_time_seconds"},
        "unit": "s",
        "alternatives": [
            {"role": "class", "column": "checkpoint_model_id", "flag": "--column class=checkpoint_model_id"}
        ],
        "ignored_columns": ["checkpoint_model_id", "remark"],
        "ignored_sheets": [],
        "skipped_rows": [],
        "notes": [],
    }
    assert expected.items() <= co.read("f.csv", setup=0).reading.items()
    assert cli.data("solve f.csv -m 1 -s 0")["read"] == co.read("f.csv", setup=0).reading
    assert cli.summary("solve f.csv -m 1 -s 0").startswith(
        "Read f.csv: class from 'groupId', duration from 'exec_time_seconds'; times in s "
        "Left out columns 'checkpoint_model_id', 'remark' "
        "Could serve 'checkpoint_model_id' as the class (--column class=checkpoint_model_id) 1 job"
    )


@pytest.mark.parametrize(
    "heading",
    ["Qty To Manufacture", "Planned Quantity (pcs)", "Stückzahl", "Cleanup time", "Shift", "from_sku", "Mould setup"],
)
def test_a_column_that_looks_as_if_it_matters_gets_a_warning(cli, heading):
    cli.file("f.csv", f"{HEAD},{heading},Ship to,Line total", "a,x,1,30,UK,7")
    err = cli.refusal("solve f.csv -m 1")
    assert f"'{heading}' is ignored" in err and err.count("warning") == 1


def test_too_many_jobs_are_refused_before_they_are_parsed(cli, monkeypatch):
    monkeypatch.setattr(documents, "MAX_JOBS", 5)
    for name, text in {"f.csv": HEAD + "\nnot,even,1,fit" * 6, "f.json": '{"durations": [1,1,1,1,1,1], broken'}.items():
        cli.file(name, text)
        assert "has 6 rows, past the limit" in cli.refusal(f"solve {name} -m 1 -s 0")
    cli.file("f.csv", "family,time", *["x,1", ""] * 5)
    assert len(co.read("f.csv", setup=0)) == 5


@pytest.mark.parametrize(
    ("numbers", "flag", "machines", "ours"),
    [
        ("1 2", "-m 2", 2, [0, 1]),
        ("1 2", "", 2, [0, 1]),
        ("3 1", "-m 3", 3, [2, 0]),
        ("1 2", "-m 3", 3, [1, 2]),
        ("205 101", "-m 4", 4, [1, 0]),
        ("10 20", "", 2, [0, 1]),
    ],
)
def test_hand_made_plans_number_their_machines_freely(cli, numbers, flag, machines, ours):
    cli.file("f.csv", HEAD, "a,x,1", "b,y,2")
    cli.file("plan.csv", "job,line", *map(",".join, zip("ab", numbers.split(), strict=True)), "Grand total,2")
    answer = cli.data(f"check f.csv plan.csv -s 1 {flag}")
    assert (answer["machines"], [job["machine"] for job in sorted(answer["jobs"], key=lambda job: job["id"])]) == (
        machines,
        ours,
    )


def test_our_own_plan_keeps_an_idle_first_machine(cli):
    instance = co.Instance([1, 2], ["x", "y"], setup=1)
    co.Schedule.from_assignment(instance, [1, 2]).write("plan.csv")
    assert co.Schedule.read("plan.csv", instance).machine.tolist() == [1, 2]


def test_a_frames_unused_columns_cannot_matter_and_its_index_may_serve():
    frame = pd.DataFrame([["x", 1, [1], 1j, 0], ["y", 2, {}, None, 0]], columns=["class", "time", 7, 7, ("a", "b")])
    assert co.Instance.from_frame(frame.set_axis(pd.Index(["a", "b"], name="Order No")), setup=0).ids.tolist() == [
        "a",
        "b",
    ]
    for index in (pd.Index(["a", "a"], name="order"), pd.Index(["a", "b"], name="day")):
        assert co.Instance.from_frame(frame.set_axis(index), setup=0).ids.tolist() == [0, 1]
    assert len(co.Instance.from_frame(pa.table([["x"], [1], [2], [3]], ["class", "time", "n", "n"]), setup=0)) == 1
    narrow = pl.DataFrame({"class": ["x"], "time": pl.Series([0.1], dtype=pl.Float32), "o": pl.Series([object()])})
    assert co.Instance.from_frame(narrow, setup=0).durations.tolist() == [0.1]


def test_labels_from_programs_and_databases():
    plain, key = enum.Enum("Plain", {"RED": 1, "BLUE": (0, 0, 1)}), uuid.UUID(int=7)
    columns = {"class": ["x", plain.RED, plain.BLUE], "id": [Decimal("12"), Decimal("1.50"), key], "time": [1, 1, 1]}
    setup = pd.Series({"x": 1, plain.RED: 2, "BLUE": 3})
    instance = co.Instance(columns["time"], columns["class"], ids=columns["id"], setup=setup, machines=1)
    assert (instance.classes.tolist(), instance.ids.tolist()) == (["x", 1, "BLUE"], [12, "1.50", str(key)])
    assert co.solve(instance).makespan == 9
    assert co.Instance.from_frame(pd.DataFrame(columns), setup=setup, machines=1) == instance


@pytest.mark.parametrize("backend", ["pandas", "polars", "pyarrow"])
@pytest.mark.parametrize("ids", [[1, 2], ["a", 2], [2**70, -1], [2**63, 1], ["a\0", ""], []])
def test_to_frame_takes_any_id(monkeypatch, backend, ids):
    monkeypatch.setattr(frames, "find_spec", lambda name: name == backend)
    frame = co.solve(co.Instance([1] * len(ids), ["x"] * len(ids), machines=1, setup=0, ids=ids)).schedule.to_frame()
    assert list(map(str, frame["id"])) == list(map(str, ids))
