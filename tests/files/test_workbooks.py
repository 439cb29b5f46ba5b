"""A workbook is read as its author sees it."""

import datetime as dt
import zipfile

import openpyxl
import pytest
import xlsxwriter

import changeover as co

HEAD = ("job", "family", "time")


def save(*rows, formats=None, change=None, **sheets):
    book = openpyxl.Workbook()
    for name, lines in {"Sheet": rows, **sheets}.items():
        sheet = book.active if name == "Sheet" else book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    for cell, code in (formats or {}).items():
        book.active[cell].number_format = code
    if change:
        change(book.active)
    book.save("f.xlsx")


def rewrite(part, change):
    with zipfile.ZipFile("f.xlsx") as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile("f.xlsx", "w") as new:
        for name, data in parts.items():
            new.writestr(name, change(data) if name.endswith(part) else data)


def test_formulas_need_a_stored_value(cli):
    save((*HEAD, "setup", "remark"), ("a", "x", 5, 1, "=1+1"), ("b", "x", 5, "=D2"))
    assert "row 3, column 'setup': the formula was never calculated" in cli.refusal("solve f.xlsx -m 1")
    assert cli.data("solve f.xlsx -m 1 -s 0")["makespan"] == 10
    for values, outcome in [((0, 0), "never calculated"), ((60, 0), "may never have been"), ((60, 7), "optimal")]:
        with xlsxwriter.Workbook("f.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, HEAD)
            for row, value in enumerate(values, 1):
                sheet.write_row(row, 0, (row, "x"))
                sheet.write_formula(row, 2, "=Z1", None, value)
        assert outcome in cli("solve f.xlsx -m 1 -s 0", 0 if any(values) else 2).err


@pytest.mark.parametrize("column", range(4))
def test_an_error_cell_is_named_wherever_it_is_used(cli, column):
    save(
        (*HEAD, "setup"),
        ("a", "x", 5, 1),
        [("#DIV/0!" if at == column else cell) for at, cell in enumerate(("b", "x", 5, 1))],
    )
    assert "row 3" in (message := cli.refusal("solve f.xlsx -m 1")) and "#DIV/0!" in message


def test_hidden_rows_are_planned_with_a_warning(cli):
    save(HEAD, ("a", "x", 5), ("b", "x", 7), change=lambda sheet: sheet.row_dimensions.group(3, 4, hidden=True))
    out, err = cli("solve f.xlsx -m 1 -s 0")
    assert "Makespan     12" in out and "row 3: hidden" in err


def test_merged_cells(cli):
    rows = (HEAD, ("a", "x", 5), ("b", None, 5), ("c", None, 5), ("d", "y", 5))
    save(*rows, change=lambda sheet: sheet.merge_cells("B2:B4"))
    assert co.read("f.xlsx", setup=0).classes.tolist() == list("xxxy")
    save(HEAD, ("a", "x", 5), ("b", "x", None), change=lambda sheet: sheet.merge_cells("C2:C3"))
    assert "row 3, column 'time': 5.0 is merged" in cli.refusal("solve f.xlsx -m 1 -s 0")


@pytest.mark.parametrize(
    ("code", "shown"),
    [("0000", "0042"), ('"WO-"000', "WO-042"), (r"0\-00", "0-42"), ("0.00", "42"), ("#,##0", "42"), ("0", "42")],
)
def test_an_id_is_what_its_format_shows_and_a_plan_may_leave_that_out(cli, code, shown):
    save(HEAD, (42, "x", 5), formats={"A2": code, "C2": "000"})
    assert cli.data("solve f.xlsx -m 1 -s 0")["jobs"][0] == {
        "id": shown,
        "class": "x",
        "machine": 0,
        "start": 0,
        "end": 5,
    }
    cli.file("plan.csv", "id,machine", "42,0")
    assert cli.data("check f.xlsx plan.csv -s 0")["is_valid"]


@pytest.mark.parametrize(
    ("days", "code", "seconds"),
    [
        (0.0208333, "h:mm", 1800),
        (1.25, "[h]:mm", 108_000),
        (1.5 / 86400, "mm:ss.0", 1.5),
        (2, '0 "days"', 2),
        (3, "[Red]0", 3),
    ],
)
def test_time_cells(cli, days, code, seconds):
    save(HEAD, ("a", "x", days), formats={"C2": code})
    assert co.read("f.xlsx", setup=0).durations.tolist() == [seconds]


@pytest.mark.parametrize(
    ("days", "code", "words"),
    [(-0.25, "[h]:mm", "negative"), (-0.25, "h:mm", "negative"), (46000, "d-mmm", "is a date")],
)
def test_cells_that_are_no_length_of_time(cli, days, code, words):
    save(HEAD, ("a", "x", days), formats={"C2": code})
    assert words in cli.refusal("solve f.xlsx -m 1 -s 0")


def test_date_cells_as_releases(cli):
    nine = dt.datetime(2027, 1, 4, 9)
    save(("class", "hours", "arrival"), ("x", 1, nine + dt.timedelta(minutes=90)), ("x", 1, nine))
    assert co.read("f.xlsx", setup=0).releases.tolist() == [1.5, 0]


def test_a_far_cell_costs_nothing_and_a_damaged_sheet_blocks_no_other(cli):
    save(HEAD, ("a", "x", 5), change=lambda sheet: sheet.cell(1_048_576, 16_384, "x"), Notes=[["hello"]])
    rewrite("sheet2.xml", lambda xml: xml[:-40] + b"<<\xff")
    answer = cli.data("solve f.xlsx -m 1 -s 0")
    assert (answer["makespan"], answer["read"]["ignored_sheets"]) == (5, ["Notes"])
    assert answer["read"]["skipped_rows"] == [{"row": 1_048_576, "reason": "a note beside the table"}]


@pytest.mark.parametrize(
    "damage",
    [
        lambda xml: xml[: xml.rindex(b"<row")],
        lambda xml: b'<!DOCTYPE a [<!ENTITY e "7">]>' + xml.replace(b"<v>5</v>", b"<v>&e;</v>"),
    ],
)
def test_a_cut_off_sheet_and_entities_are_refused(cli, damage):
    save(HEAD, ("a", "x", 5), ("b", "x", 5))
    rewrite("sheet1.xml", damage)
    assert "not a readable xlsx" in cli.refusal("solve f.xlsx -m 1 -s 0")


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Sheet2", [("", "x", "y"), ("x", 0, 5), ("y", 9, 0)]),
        ("Sheet2", [("From SKU", "To SKU", "Mins")]),
        ("Shifts", [("Mon", "06:00")]),
        ("Data", [("line", "cleaning")]),
    ],
)
def test_a_sheet_that_looks_as_if_it_matters_gets_a_warning(cli, name, rows):
    save(HEAD, ("a", "x", 5), Notes=[["call Weber"]], **{name: rows})
    err = cli("solve f.xlsx -m 1 -s 0").err
    assert f"the sheet '{name}' is ignored" in err and "Notes" not in err
