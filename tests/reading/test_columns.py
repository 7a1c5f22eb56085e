"""Which columns are the spawners, the recruits and the ages, and the checks on that choice."""

import math

import pytest

from tests.reading.support import (
    AGES,
    EVERY_BROOD,
    RECRUITS,
    RETURNED,
    RUN,
    SPAWNERS,
    YEARS,
    of_brood,
    of_run,
    pairs_of,
    table,
)


def beside(first, second):
    """A third of the spawners under one header, and all of them under the next."""
    header = f"brood_year,{first},{second},recruits"
    return table(header, lambda y: (y, SPAWNERS[y] // 3, SPAWNERS[y], RECRUITS[y]))


@pytest.mark.parametrize(
    "whole", ["Spawners", "spwn", "Escap.", "ESCPT", "Sp", "S_t", "tot_spwnrs"]
)
@pytest.mark.parametrize(
    "lesser",
    ["esc_index", "Hatchery Spawners", "EscExpansionFactor", "Peak escapement", "jack_esc"],
)
def test_an_index_or_a_part_yields_to_the_spawners(nerka, lesser, whole):
    said = nerka("read", "t", t=beside(lesser, whole))
    assert (said.pairs, said.warnings) == (EVERY_BROOD, [])


def test_an_index_is_not_taken_beside_a_larger_count_of_unknown_name(nerka):
    said = nerka("read", "t", t=beside("esc_index", "abund"))
    assert "'abund' may be all of them" in said.error


@pytest.mark.parametrize(
    ("headers", "first"),
    [
        ("Hatchery escapement,Natural", lambda y: 60 + y % 7),
        ("Escapement expansion,Count", lambda y: 2 + y % 3),
        ("Escapement index,Total", lambda y: SPAWNERS[y] // 2),
    ],
)
def test_a_part_or_a_factor_is_not_taken_beside_any_other_count(nerka, headers, first):
    text = table(f"year,{headers},rec", lambda y: (y, first(y), SPAWNERS[y], RECRUITS[y]))
    assert nerka("read", "t", t=text).advice == [["--column", "escapement=HEADER"]]


def test_a_part_of_the_recruits_is_not_taken_beside_their_total(nerka):
    text = table("BY,S,hatchery_recruits,Total return", lambda y: (y, SPAWNERS[y], 70, RECRUITS[y]))
    assert nerka("read", "t", *nerka("read", "t", t=text).advice[0]).pairs == EVERY_BROOD


def test_a_lone_index_is_read_with_a_warning_until_it_is_named(nerka):
    text = table("year,Escapement index,recruits", lambda y: (y, SPAWNERS[y], RECRUITS[y]))
    said = nerka("read", "t", t=text)
    assert said.pairs == EVERY_BROOD
    assert "seems an index" in said.warnings[0]
    assert not nerka("read", "t", "--column", "spawners=Escapement index").warnings


@pytest.mark.parametrize(
    "rivals",
    [
        ("hatchery_spawners", "wild_spawners"),
        ("weir escapement", "sonar escapement"),
        ("Escapement", "Expanded escapement"),
    ],
)
def test_no_column_is_suggested_where_none_is_surely_the_whole(nerka, rivals):
    assert nerka("read", "t", t=beside(*rivals)).advice == [["--column", "escapement=HEADER"]]


@pytest.mark.parametrize("total", ["Total spawners (fish)", "Total(spawners)", 'Total "esc" $'])
def test_a_suggested_header_survives_the_shell(nerka, total):
    quoted = '"' + total.replace('"', '""') + '"'
    [advice] = nerka("read", "t", t=beside("wild_spawners", quoted)).advice
    assert nerka("read", "t", *advice).pairs == EVERY_BROOD


def test_rival_returns_of_a_run_table_are_not_offered_only_as_recruits(nerka):
    text = table(
        "Year,Escapement,Inriver return,Total return,A3,A4,A5",
        lambda y: (y, SPAWNERS[y], SPAWNERS[y] + 50, RUN[y], *of_run(y)),
    )
    as_brood, as_run = nerka("read", "t", t=text).advice
    assert as_brood == ["--column", "recruits=Total return"]
    assert nerka("read", "t", *as_run).pairs == RETURNED


@pytest.mark.parametrize(
    ("header", "ratio"),
    [
        ("R/S", lambda r: round(r, 1)),
        ("rps", lambda r: r),
        ("Return per spawner", round),
        ("ln(R/S)", lambda r: round(math.log(r), 2)),
    ],
)
def test_the_tables_own_ratio_checks_the_reading(nerka, header, ratio):
    def text(spawners, typo=0):
        def row(y):
            recruits = RECRUITS[y] * (10 if y == typo else 1)
            return y, spawners(y), SPAWNERS[y], recruits, ratio(RECRUITS[y] / SPAWNERS[y])

        return table(f"year,escapement,DS,recruits,{header}", row)

    assert not nerka("read", "t", t=text(SPAWNERS.get)).warnings
    [warning] = nerka("read", "t", t=text(SPAWNERS.get, typo=2004)).warnings
    assert "broods 2004 do not have" in warning
    [advice] = nerka("read", "t", t=text(lambda y: SPAWNERS[y] // 2)).advice
    said = nerka("read", "t", *advice)
    assert (said.pairs, said.warnings) == (EVERY_BROOD, [])


def brood_table(unknown, total=sum, gone=lambda year: year > 2015):
    def row(y):
        fish = [0 if gone(y + age) else n for age, n in zip(AGES, of_brood(y), strict=True)]
        return y, SPAWNERS[y], *(n or unknown for n in fish), total(fish)

    return table("Brood year,Escapement,Age 3,Age 4,Age 5,Total", row)


@pytest.mark.parametrize("unknown", ["", "NA", 0])
def test_a_total_of_the_ages_so_far_is_no_brood_unless_it_is_kept(nerka, unknown):
    said = nerka("read", "t", t=brood_table(unknown))
    assert (said.pairs, said.warnings) == (RETURNED, [])
    kept = nerka("read", "t", "--keep-totals").pairs
    assert kept[11:] == [
        (2011, SPAWNERS[2011], sum(of_brood(2011)[:2])),
        (2012, SPAWNERS[2012], of_brood(2012)[0]),
    ]


def test_keeping_one_broods_total_keeps_no_other(read):
    records = read(brood_table(""), keep_totals=[2011])
    assert [year for year, *_ in pairs_of(records)][-2:] == [2010, 2011]


@pytest.mark.parametrize("unknown", ["", 0])
def test_a_year_with_no_sample_leaves_its_broods_incomplete(read, unknown):
    records = read(brood_table(unknown, gone=lambda year: year == 2008))
    assert pairs_of(records) == [p for p in EVERY_BROOD if p[0] not in (2003, 2004, 2005)]


def test_a_total_that_allows_for_fish_at_sea_stands_with_a_warning(read):
    records = read(brood_table("", total=lambda fish: sum(fish) + 900 * (0 < fish.count(0) < 3)))
    assert [year for year, *_ in pairs_of(records)][-1] == 2012
    assert list(records.doubts.values()) == [(2011, 2012)]


def test_shares_of_the_ages_so_far_are_no_brood(read):
    def row(y):
        fish = [n for age, n in zip(AGES, of_brood(y), strict=True) if y + age <= 2015]
        return y, SPAWNERS[y], sum(fish), *(n / sum(fish) for n in fish)

    assert pairs_of(read(table("BY,S,R,p3,p4,p5", row))) == RETURNED


def test_a_negligible_age_at_sea_costs_no_brood_and_no_warning(read):
    def row(y):
        old = 9 * (y < 2013)
        return y, SPAWNERS[y], *of_brood(y), old or "", RECRUITS[y] + old

    records = read(table("BY,S,R3,R4,R5,R6,recruits", row))
    assert (len(pairs_of(records)), records.doubts) == (16, {})


def test_an_age_that_is_empty_throughout_is_not_waited_for(read):
    text = table("BY,S,R3,R4,R5,R6", lambda y: (y, SPAWNERS[y], *of_brood(y), "NA"))
    assert pairs_of(read(text)) == EVERY_BROOD


def test_a_total_that_its_ages_contradict_is_warned_of(read):
    text = table(
        "BY,S,R3,R4,R5,R", lambda y: (y, SPAWNERS[y], *of_brood(y), RECRUITS[y] + 999 * (y == 2003))
    )
    assert list(read(text).doubts.values()) == [(2003,)]


@pytest.mark.parametrize(
    ("usual", "odd", "warned"),
    [
        ("0.6,0.4", "0.06,0.4", "2005 (row 7) sum to 46%"),
        ("60,40", "600,40", "2005 (row 7) sum to 640%"),
        ("0.5,0.3", "0.5,0.3", "2000 (row 2), 2001"),
        ("50.5,30.5", "50.5,30.5", "sum to 81%"),
        ("60,40", "60,39", None),
        ("30,21", "8,90", None),
    ],
)
def test_shares_are_rescaled_with_a_warning_and_samples_without(read, usual, odd, warned):
    text = table("Year,Esc,Catch,A4,A5", lambda y: (y, 500, 900, odd if y == 2005 else usual))
    assert [warned in doubt for doubt in read(text).doubts] == [True] * bool(warned)


@pytest.mark.parametrize(
    "headers", ["3_2,4_2,5_2", "age32,age42,age52", "3₂,4₂,5₃", "3.2,4.2,5.2", "3sub2,4sub2,5sub2"]
)
def test_a_run_in_gilbert_rich_ages_is_read_only_when_told(nerka, headers):
    text = table(f"Year,Esc,Run,{headers}", lambda y: (y, SPAWNERS[y], RUN[y], *of_run(y)))
    advice = nerka("read", "t", t=text).advice
    assert advice == [["--ages", "gilbert-rich"], ["--ages", "european"]]
    assert nerka("read", "t", *advice[0]).pairs == RETURNED
    assert nerka("read", "t", *advice[1]).pairs != RETURNED


def shares(fish):
    return [round(n / sum(fish), 3) for n in fish]


TWO_SETS = {
    "counts, then shares": (
        "Run,A3,A4,A5,p3,p4,p5",
        lambda y: (RUN[y], *of_run(y), *shares(of_run(y))),
    ),
    "each age's count and share together": (
        "Run,3,3,4,4,5,5",
        lambda y: (
            RUN[y],
            *(c for two in zip(shares(of_run(y)), of_run(y), strict=True) for c in two),
        ),
    ),
    "a sample and its shares": (
        "Catch,p3,p4,p5,n3,n4,n5",
        lambda y: (RUN[y] - SPAWNERS[y], *shares(of_run(y)), *(n / 20 for n in of_run(y))),
    ),
    "the escapement's and the catch's": (
        "Catch,1.1,1.2,1.3,1.1,1.2,1.3",
        lambda y: (
            RUN[y] - SPAWNERS[y],
            *(escaped := [200, SPAWNERS[y] - 500, 300]),
            *(n - e for n, e in zip(of_run(y), escaped, strict=True)),
        ),
    ),
}
TWO_SETS["the same, so named"] = (
    "Catch,esc_a3,esc_a4,esc_a5,catch_a3,catch_a4,catch_a5",
    TWO_SETS["the escapement's and the catch's"][1],
)


@pytest.mark.parametrize("name", TWO_SETS)
def test_two_sets_of_ages_are_told_apart_by_the_totals(nerka, name):
    header, rest = TWO_SETS[name]
    text = table(f"Year,Escapement,{header}", lambda y: (y, SPAWNERS[y], *rest(y)), YEARS)
    said = nerka("read", "t", t=text)
    assert (said.pairs, said.warnings) == (RETURNED, [])


def test_sets_that_nothing_tells_apart_are_each_offered(nerka):
    text = table(
        "Brood year,S,Ret3,Ret4,Ret5,Rec3,Rec4,Rec5",
        lambda y: (y, SPAWNERS[y], *of_run(y), *of_brood(y)),
    )
    advice = nerka("read", "t", t=text).advice
    assert advice == [["--column", "ages=Ret3"], ["--column", "ages=Rec3"]]
    assert nerka("read", "t", *advice[1]).pairs == EVERY_BROOD


def test_ages_under_unusual_headers_are_read_once_one_is_named(read):
    text = table("BY,S,adults_3,adults_4,adults_5", lambda y: (y, SPAWNERS[y], *of_brood(y)))
    assert pairs_of(read(text, columns={"ages": "adults_3"})) == EVERY_BROOD


def test_numbered_estimates_are_not_summed_as_ages(nerka):
    text = table("BY,S,rec_1,rec_2", lambda y: (y, SPAWNERS[y], RECRUITS[y], 1.1 * RECRUITS[y]))
    assert "rival estimates" in nerka("read", "t", t=text).error
    assert nerka("read", "t", "--column", "recruits=rec_1").pairs == EVERY_BROOD


@pytest.mark.parametrize("other", ["R2", "rec_2,rec_3", "5 yrs"])
def test_a_plain_total_is_read_beside_columns_that_look_like_ages(read, other):
    def row(y):
        return (
            y,
            SPAWNERS[y],
            RECRUITS[y],
            *[RECRUITS[y] + 200 * ("R2" not in other)] * len(other.split(",")),
        )

    records = read(table(f"BY,S,Recruits,{other}", row))
    assert (pairs_of(records), records.doubts) == (EVERY_BROOD, {})


def test_the_runs_ages_beside_a_broods_total_are_moved_to_their_broods(read):
    text = table(
        "Year,S,A3,A4,A5,Recruits",
        lambda y: (y, SPAWNERS[y], *of_run(y), RECRUITS[y] if y < 2011 else ""),
    )
    records = read(text)
    assert (pairs_of(records), records.doubts) == (RETURNED, {})
    assert records.returns[2].tolist() == of_brood(2002)


def test_a_brood_table_to_the_right_of_a_run_table_is_read_by_position(nerka):
    def row(y):
        return y + 3, 77, RUN[y], *of_run(y), "", y, SPAWNERS[y], *of_brood(y), RECRUITS[y]

    text = table("Year,Esc,Run,3,4,5,,Year,Escapement,3,4,5,Return", row)
    text += ",,,,,,,2016,,,,,SUMMARY OUTPUT\n,,,,,,,2017,,,,,0.31\n"
    named = [f"--column={pair}" for pair in ("year=#8", "escapement=Escapement", "recruits=#13")]
    said = nerka("read", "t", *named, t=text)
    assert (said.pairs, said.warnings) == (EVERY_BROOD, [])
