"""Which rows count: flags, codes, species, and a row for each year and age."""

from itertools import product

import pytest

from tests.reading.support import (
    AGES,
    EVERY_BROOD,
    FISH,
    RECRUITS,
    RETURNED,
    RUN,
    SPAWNERS,
    YEARS,
    table,
)

BAD = (2003, 2007)
GOOD = [pair for pair in EVERY_BROOD if pair[0] not in BAD]


def flagged(header, good, bad):
    return table(
        f"year,S,R,{header}", lambda y: (y, SPAWNERS[y], RECRUITS[y], bad if y in BAD else good)
    )


@pytest.mark.parametrize(
    "flag",
    [
        ("useflag", 1, 0),
        ("Include in fit", "Y", "N"),
        ("usable", "TRUE", "FALSE"),
        ("use", "1.0", "NA"),
        ("exclude", 0, 1),
        ("omit", "", "x"),
    ],
)
def test_a_flag_is_warned_of_with_the_option_that_heeds_it(nerka, flag):
    first = nerka("read", "t", t=flagged(*flag))
    assert first.pairs == EVERY_BROOD
    said = nerka("read", "t", *first.advice[0])
    assert (said.pairs, said.warnings) == (GOOD, [])


@pytest.mark.parametrize("flag", [("flag", 1, 0), ("sr_ok2", "T", "F"), ("QA", "good", "poor")])
def test_no_value_is_suggested_for_a_flag_that_could_mean_either(nerka, flag):
    [(_, advice)] = nerka("read", "t", t=flagged(*flag)).advice
    assert advice in (f"{flag[0]}=VALUE", f"{flag[0]}={flag[1]}")
    assert advice != "flag=1"
    assert nerka("read", "t", "--where", f"{flag[0]}={flag[1]}").pairs == GOOD


@pytest.mark.parametrize("column", [("use", 1, 1), ("regime", 0, 1), ("gear", "weir", "sonar")])
def test_other_columns_are_not_taken_for_flags(nerka, column):
    assert not nerka("read", "t", t=flagged(*column)).warnings


def test_conditions_on_one_column_are_alternatives_and_on_two_must_both_hold(nerka):
    years = [f"--where=year={year}" for year in range(2000, 2007)]
    assert nerka("read", "t", "--where=USE=1", *years, t=flagged("use", 1, 0)).pairs == GOOD[:6]
    assert "no row has '2'. Choose from: '1', '0'" in nerka("read", "t", "--where=use=2").error
    assert "Did you mean 'use'?" in nerka("read", "t", "--where=uses=1").error
    assert "give COLUMN=VALUE" in nerka("read", "t", "--where=use").error


@pytest.mark.parametrize("code", ["-99", "-9999.0", "no count", "99999"])
def test_a_code_is_named_with_the_option_that_declares_it(nerka, code):
    text = table("year,S,R", lambda y: (y, code if y in BAD else SPAWNERS[y], RECRUITS[y]))
    said = nerka("read", "t", *nerka("read", "t", t=text).advice[0])
    assert (said.pairs, said.warnings) == (GOOD, [])


def test_a_code_is_not_confused_with_a_thousand_times_itself(nerka):
    text = table("year,S,R", lambda y: (y, 999 if y in BAD else SPAWNERS[y], '"999,000"'))
    assert nerka("read", "t", "--missing=999", t=text).pairs == [(y, s, 999e3) for y, s, _ in GOOD]


@pytest.mark.parametrize("header", ["stk", "Pop", "production_stock_name", "Site", "Species", "Sp"])
def test_abbreviated_headers_name_the_stocks_where_the_years_repeat(nerka, header):
    text = table(
        f"{header},year,S,R",
        lambda k: (k[0], k[1], SPAWNERS[k[1]] * len(k[0]), RECRUITS[k[1]]),
        product(("41", "7"), YEARS),
    )
    assert nerka("read", "t", "--stock", "7", t=text).pairs == EVERY_BROOD


def test_species_are_stocks_even_if_their_years_differ_and_only_a_shared_name_is_lengthened(nerka):
    text = table(
        "river,species,year,S,R",
        lambda k: (
            k[0],
            "Chum" if k[1] < 2008 and k[0] == "A" else "Coho",
            k[1],
            SPAWNERS[k[1]],
            RECRUITS[k[1]],
        ),
        product("AB", YEARS),
    )
    assert "3 stocks: A Chum, A Coho, B." in nerka("read", "t", t=text).error
    assert nerka("read", "t", "--stock=A Coho").pairs == EVERY_BROOD[8:]
    assert nerka("read", "t", "--stock=A", "--where=species=chum").pairs == EVERY_BROOD[:8]


def test_rows_of_one_year_are_refused_with_the_column_that_tells_them_apart(nerka):
    text = table(
        "river,timing,year,S,R",
        lambda k: ("A", k[0], k[1], SPAWNERS[k[1]] + (k[0] == "late"), RECRUITS[k[1]]),
        product(("early", "late"), YEARS),
    )
    said = nerka("read", "t", t=text)
    assert "differ in 'timing': early, late" in said.error
    assert said.advice == [["--where", "timing=VALUE"]]
    assert nerka("read", "t", "--where", "timing=early").pairs == EVERY_BROOD


def long(header, row, keep=lambda y, a: True):
    return table(header, lambda k: row(*k), [k for k in product(YEARS, AGES) if keep(*k)])


def came(year, age):
    return FISH[year - age, age]


def escaped(year, age):
    return {3: 200, 4: SPAWNERS[year] - 500, 5: 300}[age]


LONG = {
    "broods, with no row for fish at sea": long(
        "brood_year,age,spawners,recruits",
        lambda y, a: (y, a, SPAWNERS[y], FISH[y, a]),
        lambda y, a: y + a <= 2015,
    ),
    "the spawners written once": long(
        "BY,Age class,Esc,N",
        lambda y, a: (
            y,
            f"1.{a - 2}",
            SPAWNERS[y] if a == 3 else "",
            FISH[y, a] if y + a <= 2015 else "NA",
        ),
    ),
    "runs": long("year,age,escapement,run", lambda y, a: (y, f"age{a}", SPAWNERS[y], came(y, a))),
    "both years, and the age in halves": long(
        "adult_return_year,total_returns,total_escape,recruit_abundance,f_age,o_age,total_age,brood_year",
        lambda y, a: (y, RUN[y], SPAWNERS[y], came(y, a), 1, a - 2, a, y - a),
    ),
    "brood years, with the escapement of the year of return": long(
        "brood_year,age,escapement,recruits", lambda y, a: (y - a, a, SPAWNERS[y], came(y, a))
    ),
    "two header rows, and ages from pandas": long(
        ",Fish,Fish,Fish\nyear,age,escapement,run",
        lambda y, a: (y, f"{a}.0", SPAWNERS[y], came(y, a)),
    ),
    "both years, and no age": long(
        "brood_year,return_year,S,recruits",
        lambda y, a: (y, y + a, SPAWNERS[y], FISH[y, a]),
        lambda y, a: y + a <= 2015,
    ),
    "shares": long(
        "year,age,escapement,catch,prop",
        lambda y, a: (y, a, SPAWNERS[y], RUN[y] - SPAWNERS[y], came(y, a) / RUN[y]),
    ),
    "escapement and catch by age": long(
        "year,age,escapement,catch", lambda y, a: (y, a, escaped(y, a), came(y, a) - escaped(y, a))
    ),
    "a row for the total": long(
        "brood_year,age,spawners,recruits",
        lambda y, a: (
            y,
            a,
            SPAWNERS[y],
            f"{FISH[y, a]}" + f"\n{y},Total,{SPAWNERS[y]},{RECRUITS[y]}" * (a == 5),
        ),
        lambda y, a: y + a <= 2015,
    ),
}


@pytest.mark.parametrize("name", LONG)
def test_a_row_for_each_year_and_age_gives_the_complete_broods(nerka, name):
    said = nerka("read", "t", t=LONG[name])
    assert (said.error, said.pairs, said.warnings) == ("", RETURNED, [])


def test_a_rare_age_with_no_row_is_zero_and_a_common_one_is_unknown(nerka):
    text = LONG["runs"].replace(f"2008,age4,{SPAWNERS[2008]},{came(2008, 4)}\n", "")
    text += f"2010,age2,{SPAWNERS[2010]},7\n"
    broods = [(y, s, r + 7 * (y == 2008)) for y, s, r in RETURNED if y not in range(2003, 2007)]
    assert nerka("read", "t", t=text).pairs == broods


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2004,4,", "2004,3,", "age 3 of 2004 is given twice"),
        ("2004,4,", "2004,4,9", "it differs among the rows of 2004: 14, 15, 16"),
        ("2004,4,", "2004,four,", "row 15, column 'age': found 'four'"),
        (f",{FISH[2000, 3]}\n", ",-5\n", "row 2, column 'recruits': -5 is negative"),
    ],
)
def test_a_slip_among_the_rows_of_a_year_is_refused(nerka, old, new, message):
    text = LONG["broods, with no row for fish at sea"].replace(old, new, 1)
    assert message in nerka("read", "t", t=text).error


def test_a_column_of_ages_with_an_unusual_header_is_suggested(nerka):
    text = LONG["runs"].replace("year,age,", "year,cls,")
    assert (advice := nerka("read", "t", t=text).advice[-1]) == ["--column", "ages=cls"]
    assert nerka("read", "t", *advice).pairs == RETURNED


@pytest.mark.parametrize("year", ["brood_year", "return_year"])
def test_a_weak_year_in_millions_is_not_taken_for_none(read, year):
    def text(scale):
        sizes = [(y, (900_000, 300, 700, 200)[y % 4] / scale) for y in range(1990, 2010)]
        rows = [f"{y},{n / 2:.8f},{0.9 * n:.8f},{0.1 * n:.8f}" for y, n in sizes]
        return "\n".join([f"{year},escapement,age4,age5", *rows])

    in_fish, in_millions = read(text(1)).pairs(), read(text(1e6), units="millions").pairs()
    assert len(in_fish.years) == (20 if year == "brood_year" else 15)
    assert in_millions.recruits == pytest.approx(in_fish.recruits)
