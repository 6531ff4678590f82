"""Made-up tables in many shapes. Each gives its series, a warning, or a refusal that names the cause.

A table without a `warning` must be read without one.
"""

import datetime
import tomllib
from pathlib import Path

import pytest

TABLES = {
    f"{path.stem}: {name}": table
    for path in sorted((Path(__file__).parent / "exports").glob("*.toml"))
    for name, table in tomllib.loads(path.read_text(encoding="utf-8")).items()
}


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_export(saved, tbgui, table):
    status, output, errors = tbgui("data", saved(table["text"]), *table.get("options", ()))
    if "refusal" in table:
        assert (status, output) == (2, "")
        assert table["refusal"] in errors
        return
    assert status == 0, errors
    assert table["warning"] in errors if "warning" in table else "Warning" not in errors
    if "series" in table:
        rows = (line.split(",") for line in output.splitlines()[1:])
        assert {year: float(value) for year, value in rows} == table["series"]


def test_days_that_start_late(read):
    days = [datetime.date(2019, 1, 25) + datetime.timedelta(day) for day in range(707)]
    series = read("date,cases\n" + "".join(f"{day},2\n" for day in days))
    assert (series.values, series.incomplete_years) == ((682, 732), (2019,))


def test_weeks_named_with_their_days_stay_in_their_year(read):
    def name(year, week):
        first, last = (datetime.date.fromisocalendar(year, week, day) for day in (1, 7))
        return f"Week {week} {first} - {last}"

    weeks = [name(year, week) for year, count in ((2019, 52), (2020, 53)) for week in range(1, count + 1)]
    series = read("Period,Value\n" + "".join(f"{week},10\n" for week in weeks))
    assert (series.years, series.values, series.warnings) == ((2019, 2020), (520, 530), ())


def test_a_clinic_without_patients_in_some_months_is_no_gap(read):
    months = [(year, month) for year in (2019, 2020) for month in range(1, 13)][:-2]
    rows = [f"{'AB'[month % 2]},{year}-{month:02}-{day}\n" for year, month in months for day in (11, 25)]
    series = read("clinic,date\n" + "".join(rows), value="(rows)")
    assert (series.values, series.incomplete_years) == ((24, 20), (2020,))
