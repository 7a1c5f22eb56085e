"""Daily counts with a column for each year."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest

from nerka import InputError
from nerka.reading.daily import Series, read_daily
from nerka.reading.options import Options
from nerka.study.load import load_study
from tests.reading.support import CASES, rows_of, table, workbook
from tests.support import case_of

DAYS = [date(2015, 6, 25) + timedelta(n) for n in range(20)]


def count(day, year):
    return (day.day * 37 + year) % 101


def wide(write, header="Date,2015,2016"):
    return table(header, lambda day: (write(day), count(day, 2015), count(day, 2016)), DAYS)


PLAIN = wide(lambda day: f"{day.day}-{day:%b}")


@pytest.fixture
def daily(tmp_path):
    def daily(content, kind="escapement", only_stock="Alder", **options):
        (file := tmp_path / "t").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return read_daily(
            file, Options(**options, in_study=True), kind=kind, only_stock=only_stock
        ).counts

    return daily


def expected(year):
    fish = np.zeros(367)
    for day in DAYS:
        fish[day.replace(year=year).timetuple().tm_yday] = count(day, year)
    return fish.tolist()


FORMS = {
    "4-Jul": PLAIN,
    "July 4": wide(lambda day: f"{day:%B} {day.day}"),
    "7/4": wide(lambda day: f"{day.month}/{day.day}"),
    "4/7/2020": wide(lambda day: f"{day:%d/%m}/2020"),
    "the date last": "".join(",".join(row[::-1]) + "\n" for row in rows_of(PLAIN)),
    "from R": wide(lambda day: f"{day}", "date,X2015,X2016"),
    "month and day": wide(lambda day: f"{day.month},{day.day}", "Month,Day,2015,2016"),
    "a title, a mean and a total": "Weir counts,2015-2016\n\n"
    + PLAIN.replace("\n", ",7\n").replace("2016,7", "2016,Mean")
    + "Total,900,900,7\na Preliminary\n",
    "dates in a workbook": workbook(
        Notes=[["Read me"]],
        Counts=[
            ["Date", 2015, 2016],
            *([datetime(1999, d.month, d.day), count(d, 2015), count(d, 2016)] for d in DAYS),
        ],
    ),
}


@pytest.mark.parametrize("name", FORMS)
def test_each_count_falls_on_its_own_years_day(daily, name):
    found = {series: fish.tolist() for series, fish in daily(FORMS[name]).items()}
    assert found == {Series("escapement", "alder", "", y): expected(y) for y in (2015, 2016)}


def test_stocks_and_kinds_may_be_columns_or_sheets(daily):
    named = wide(lambda day: f"Summer,catch,{day}", "Stock,Kind,Date,2015,2016")
    assert daily(named, kind=None)[Series("catch", "summer", "", 2016)].tolist() == expected(2016)
    sheets = daily(workbook(Birch=rows_of(PLAIN), Cedar=rows_of(PLAIN)), only_stock="")
    assert {series.stock for series in sheets} == {"birch", "cedar"}


def test_a_sheet_of_rows_is_read_rather_than_its_summary_by_year(daily):
    rows = [["year", "day", "kind", "stock", "fish"], [2015, 180, "catch", "Birch", 7]]
    found = daily(workbook(Pivot=rows_of(PLAIN), Rows=rows), kind=None)
    assert list(found) == [Series("catch", "birch", "", 2015)]


def test_a_table_of_rows_may_leave_its_kind_and_stock_to_the_study(daily):
    text = table("date,count", lambda day: (day, count(day, 2015)), DAYS)
    assert daily(text, stock="Birch")[Series("escapement", "birch", "", 2015)].tolist() == expected(
        2015
    )


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (PLAIN, {"kind": None}, "Give one of 'kind: catch', 'kind: escapement'"),
        (PLAIN, {"only_stock": ""}, "whose fish these are"),
        (PLAIN.replace("4-Jul", "3-Jul", 1), {}, "this day is in row 10 too"),
        (PLAIN.replace("4-Jul", "4-Jly", 1), {}, "row 11, column 'Date': found '4-Jly'"),
        (PLAIN.replace("2016", "2015"), {}, "two columns are headed 2015"),
        ("In thousands\n" + PLAIN, {}, "does not count single fish"),
        ("Date,2015\n7/1,5\n7/2,3\n", {}, "month or the day first"),
        ("Day,2015\n1,5\n2,3\n", {}, "days of a month or of a season"),
        (table("Day,2015", lambda n: (n, n * n), range(170, 190)), {}, "running totals"),
    ],
)
def test_counts_that_could_be_misplaced_are_refused(daily, text, options, message):
    with pytest.raises(InputError, match=message):
        daily(text, **options)


def test_a_study_takes_its_seasons_from_such_a_table(nerka, tmp_path):
    nerka("init", "s", "--data", CASES / "running_total.csv")
    observed = f"{{file: {CASES / 'daily_by_year_columns.csv'}, kind: arrivals}}"
    case = case_of(load_study(tmp_path / "s", overrides=[f"arrivals.observed={observed}"]))
    seasons = np.array(case.observed)
    assert seasons.shape == (6, 1, 61)
    assert seasons[0, 0, 184 - 160] / seasons[0, 0, 185 - 160] == pytest.approx(35 / 279)
