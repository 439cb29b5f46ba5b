"""JUnit XML and our own timings, as instances."""

from pathlib import Path

import pytest

import changeover as co

FIXTURES = Path(__file__).parent.parent / "fixtures"
REPORTS = {
    "pytest": (
        '<testsuites><testsuite name="pytest"><testcase classname="tests.test_a.TestX" name="test_z[a.b]" time="2"/>'
        '<testcase classname="" name="tests.test_b"><skipped message="collection skipped"/></testcase>'
        '<testcase classname="tests.test_a" name="test_y" time="1.5"><failure/></testcase></testsuite></testsuites>',
        {"tests/test_a.py::TestX::test_z[a.b]": 2, "tests/test_a.py::test_y": 1.5},
    ),
    "jest": (
        '<testsuites name="jest tests"><testsuite name="cart"><testcase classname="cart adds" name="cart adds" '
        'time="0.5" file="src/cart.test.js"/><testcase classname=" sums" name=" sums" time="1"/>'
        '<testcase classname=" sums" name=" sums" time="2"/></testsuite></testsuites>',
        {"src/cart.test.js::cart adds": 0.5, "cart::sums": 3},
    ),
    "go": (
        '<testsuites><testsuite name="x.org/p"><testcase classname="x.org/p" name="TestA/one" time="1.000000"/>'
        '<testcase classname="x.org/p" name="TestA" time="3.000000"/></testsuite></testsuites>',
        {"x.org/p::TestA": 3},
    ),
    "maven": (
        '<?xml version="1.0" encoding="ISO-8859-1"?><testsuite name="a.BTest"><properties/><testcase name="slow" '
        'classname="a.BTest" time="1,234.5"/><testcase name="off" classname="a.BTest"><skipped/></testcase>'
        "</testsuite>",
        {"a.BTest::slow": 1234.5, "a.BTest::off": 0},
    ),
}


@pytest.mark.parametrize("runner", REPORTS)
def test_each_runners_report(cli, runner):
    text, expected = REPORTS[runner]
    cli.file("report.xml", text)
    instance = co.read("report.xml", setup=1)
    assert dict(zip(instance.ids.tolist(), instance.durations.tolist(), strict=True)) == expected
    printed = cli("solve report.xml -m 1 -s 1 --shard 0")
    assert printed.out.splitlines() == list(expected)
    assert "only recorded tests" in printed.err
    assert cli("solve report.xml -m 9 -s 1 --shard 8").out == "--collect-only\n" * (runner == "pytest")
    cli("merge report.xml -o all.json")
    assert "gives no setup" in cli.refusal("solve all.json -m 1")
    assert cli.data("solve all.json -m 1 -s 0")["makespan"] == sum(expected.values())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><testsuite name="&b;"/>', "entities"),
        ("<testsuite>" * 5000, "nests deeper"),
        ('<?xml version="1.0"?><html/>', "begins with 'html'"),
        ('<testsuite>\n<testcase name="a" time="1,234"/></testsuite>', "line 2: the time of 'a' is '1,234'"),
        ('<testsuite><testcase name="a" time="-1"/></testsuite>', "'-1'"),
        ('<testsuite><testcase name="a"', "not valid XML"),
        ('{"format": "changeover-timings", "version": 2}', "version 2"),
    ],
)
def test_refusals(cli, text, message):
    cli.file("report.xml", text)
    assert message in cli.refusal("solve report.xml -m 1 -s 1")


def test_timings_of_version_1_still_open():
    instance = co.read(FIXTURES / "timings" / "v1.json", machines=1)
    assert dict(instance.setup) == {"a.py::db": 5.5, "b.py": 0}
    assert co.solve(instance).makespan == 12.5
