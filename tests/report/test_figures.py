"""What the report says, against a model whose answers are known in closed form."""

import math

import numpy as np
import pytest

from solver.reporting.numbers import supported
from tests.report.scenarios import HALF, steady, steady_model


def test_page_one_has_the_costs_and_the_gains_with_their_intervals(report):
    written = report(steady(), draws=1000)
    page = written.pages[0]
    # Efficacy runs from half to twice its value, and so do the 1,000 cases and 100 deaths averted.
    for text in ("Recommended: “Half”", "USD 10,000", "USD 15,000", "1,000 500 to 2,000", "100 50 to 200"):
        assert text in page
    assert "USD 40 per new TB case" in page
    assert "“Efficacy”, which is an assumption" in page
    assert "not in the model's structure" in page
    assert "Nothing after the horizon (2030–2033)" in page
    assert "Provisional" not in page


def test_a_cost_with_no_uncertain_input_is_not_given_an_interval_of_no_width(report):
    assert "USD 10,000 (uncertainty not known)" in report(steady()).summary


def test_the_workbook_has_the_yearly_plan_unrounded(report):
    written = report(steady(strategies=[HALF | {"schedule": {"u": [0.123456, 0.5]}}]))
    levels = np.array([0.123456, 0.5, 0.5, 0.5])
    assert written.table("Levels") == {"Year": [2030, 2031, 2032, 2033], "Screening": pytest.approx(levels)}
    assert written.table("People reached")["Screening"] == pytest.approx(40_000 * levels)
    spending = written.table("Spending")
    assert spending["Extra (USD)"] == pytest.approx(20_000 * levels)
    assert spending["In all (USD)"] == pytest.approx(20_000 * levels + 5000)
    assert written.table("Health")["TB deaths averted"] == pytest.approx(50 * levels)
    assert written.table("All plans")["New TB cases"] == pytest.approx([1000] * 4 + list(1000 - 500 * levels))


def test_the_comparison_is_discounted_and_page_one_is_not(report):
    written = report(steady(discount=0.1))
    years = (1 - 1.1**-4) / math.log(1.1)
    table = written.table("Comparison")
    assert table["Extra cost (USD)"] == pytest.approx([0, 10_000 * years])
    assert table["TB cases averted"] == pytest.approx([0, 250 * years])
    assert table["TB cases averted, not discounted"] == pytest.approx([0, 1000])
    assert "Extra cost a year USD 10,000" in written.summary


def test_the_chance_of_winning_is_that_of_the_closed_form(report):
    # At USD 40 a case the plan pays if efficacy is above its median.
    chances = report(steady(willingness=40.001), draws=1000).table("Chances")
    assert chances["Chance of being best"] == pytest.approx([0.5, 0.5], abs=0.005)


def test_every_parameter_is_listed_with_its_range_and_source(report):
    table = report(steady(parameters={"price": 30_000}, sources={"price": "Tender of 2029"})).table("Parameters")
    assert table["Name"] == ["arising", "efficacy", "price", "routine"]
    assert table["Value"] == [1000, 0.5, 30_000, 5000]
    assert (table["Low end"][1], table["High end"][1]) == (0.25, 1)
    assert table["Source"] == ["The register", "Assumption", "Tender of 2029", "The model's value; no source is given"]
    assert table["Assumption"] == [False, True, False, False]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"willingness": 39}, "No plan is worth its cost"),
        ({"willingness": 0}, "No plan is worth its cost"),
        ({"willingness": None}, "The plan that averts most is “Half”"),
        ({"yearly_budget": 9000}, "No plan within the budget is worth its cost"),
        ({"yearly_budget": 9000, "willingness": None}, "Over the budget, and so not chosen: “Half”"),
        ({"strategies": [{"name": "As now", "controls": []}]}, "a forecast alone"),
        ({"parameters": {"efficacy": 0}}, "None of the plans does better"),
        ({"parameters": {"price": -100}}, "It costs no more than doing nothing new"),
        ({"model": steady_model(currency="")}, "Costs have no currency"),
        ({"plausible": {"efficacy": [0.5, 0.5]}}, "It is not known, since no input has a plausible range"),
        ({"model": steady_model(flows=[]), "minimise": "burden"}, "does not count new TB cases"),
    ],
)
def test_the_answer_fits_the_scenario(report, changes, expected):
    assert expected in report(steady(**changes)).summary


def test_a_model_without_deaths_is_not_said_to_avert_none(report):
    flow = {"from": "S", "to": "I", "rate": "arising * (1 - efficacy * u)", "counts": ["cases"]}
    summary = report(steady(model=steady_model(flows=[flow]))).summary
    assert "deaths averted" not in summary
    assert "does not count deaths" in summary


def test_a_target_that_is_just_met_is_met_in_half_of_the_draws(report):
    aim = {"name": "Aim", "controls": ["u"], "target": {"year": 2033, "deaths": 80}}
    summary = report(steady(strategies=[aim], willingness=None, yearly_plans=True), draws=1000).summary
    assert "The cheapest plan that meets the target is “Aim”" in summary
    assert "for an extra USD 2,000 a year" in summary  # 40% coverage, in one year of four
    assert "in 50% of the draws" in summary


def test_a_target_out_of_reach_is_said_to_be_missed(report):
    aim = {"name": "Aim", "controls": ["u"], "target": {"year": 2033, "deaths": 10}}
    summary = report(steady(strategies=[aim], yearly_plans=True)).summary
    assert "It does not meet its target" in summary
    assert "The closest has 50 deaths, against 10" in summary


@pytest.mark.parametrize(
    ("figures", "expected"),
    [
        ((1_734_567, 971_234, 2_687_000), [1_700_000, 1_000_000, 2_700_000]),
        ((91.3, -3412, 2088), [100, -3400, 2100]),
        ((12_345, 12_011, 12_789), [12_300, 12_000, 12_800]),
        ((12_345, 12_345, 12_345), [12_000]),
    ],
)
def test_figures_are_rounded_to_what_the_interval_supports(figures, expected):
    assert supported(figures[0], np.array(figures[1:], dtype=float)) == expected
