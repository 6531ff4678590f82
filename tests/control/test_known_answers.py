"""Every case whose answer an independent method gave: see tests/cases/README.md for the tolerances."""

import csv
from pathlib import Path

import pytest

CASES = Path(__file__).parent.parent / "cases"
TIGHT = {"slir-logistic", "single-age", "two-age", "sis", "seis", "two-strain", "exact"}
COLUMNS = ("burden", "cost", "active_years", "infections", "cases", "deaths")


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


EXPECTED = rows_of(CASES / "expected.csv")


@pytest.mark.parametrize("case", sorted({row["case"] for row in EXPECTED}))
def test_run_gives_the_known_answer(case, tbgui, tmp_path):
    status, _, errors = tbgui("run", CASES / f"{case}.toml", "--out", tmp_path)
    assert status == 0, errors
    summary = rows_of(tmp_path / "summary.csv")
    found = {row["strategy"] if row["controls"] else "": row for row in summary}
    expected = {row["strategy"]: row for row in EXPECTED if row["case"] == case}
    assert set(expected) <= set(found)
    for name, row in expected.items():
        assert found[name]["converged"] == "true"
        assert found[name]["method"] == ("sweep" if name else "simulation")
        tolerance = 1e-4 if case in TIGHT else 1e-3
        assert float(found[name]["objective"]) == pytest.approx(float(row["objective"]), rel=tolerance), name
        for column in COLUMNS:
            flat = 1e-3 * abs(float(expected[""][column]))
            assert float(found[name][column]) == pytest.approx(float(row[column]), rel=1e-2, abs=flat), (name, column)
