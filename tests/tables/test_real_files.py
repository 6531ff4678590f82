"""Publishers' own exports give the series that were read from them independently."""

import csv
import json
from collections import Counter

import pytest


def printed(output):
    header, *lines = output.splitlines()
    assert header == "year,value"
    return {year: float(value) for year, value in (line.split(",") for line in lines)}


def test_every_expected_series(real_data, tbgui):
    for case in json.loads((real_data / "expected.json").read_text(encoding="utf-8")):
        status, output, errors = tbgui("data", real_data / case["file"], *case["options"])
        if case.get("refused"):
            assert (status, output) == (2, "")
            assert "one year, 2020" in errors
        else:
            assert status == 0, errors
            assert list(printed(output).items()) == list(case["series"].items()), case["file"]
            assert ("Warning" in errors) == (case["file"] == "world-bank.csv"), errors


@pytest.mark.parametrize(
    ("name", "options", "advice"),
    [
        ("who-notifications.csv", [], '--value: "c_newinc"'),
        ("world-bank.csv", [], "cannot be added up"),
        ("who-gho.csv", ["--value", "Numeric"], "may be totals"),
    ],
)
def test_what_cannot_be_guessed_is_asked(real_data, tbgui, name, options, advice):
    status, output, errors = tbgui("data", real_data / name, *options)
    assert (status, output) == (2, "")
    assert advice in errors


def test_rates_times_population_give_the_publishers_counts(real_data, tbgui):
    common = ("data", real_data / "who-estimates.csv", "--where", "iso3=IDN", "--value")
    converted = printed(tbgui(*common, "e_inc_100k", "--per-100k-of", "e_pop_num")[1])
    assert converted == pytest.approx(printed(tbgui(*common, "e_inc_num")[1]), rel=0.01)


def test_all_countries_add_up_as_in_a_plain_sum(real_data, tbgui):
    sums = Counter()
    with (real_data / "who-estimates.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            sums[row["year"]] += float(row["e_inc_num"] or 0)
    assert printed(tbgui("data", real_data / "who-estimates.csv", "--value", "e_inc_num")[1]) == sums
