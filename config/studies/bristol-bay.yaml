# The Bristol Bay sockeye fishery, after Cunningham et al. (2019), Can. J. Fish. Aquat. Sci.,
# and Cunningham et al. (2015), Analysis of escapement goals for Bristol Bay sockeye salmon.
# Counts are in fish, and a day is a date or a day of the year. docs/study-reference.md lists every key.
format: 1
name: bristol-bay
title: Should Bristol Bay's sockeye escapement goals be higher?
description: Five policies for eight Bristol Bay sockeye stocks, from the bundled brood tables

seed: 1
replicates: 500 # futures in which every policy is tried
years: 100

# A goal is a number of fish, two tiers, or a share of the run. The first policy is the baseline.
# Capacity is relative to 2014's. Goals: 2019, Table 1. Capacities: 2015, chapter 2, Table 2.
# To add a policy, start from another:
#   mine:
#     like: proposed_seg
#     label: More at Egegik
#     goals: {Egegik: 2000000}
policies:
  current_seg:
    label: Goals before 2015
    description: The sustainable escapement goals that were in force until 2015.
    capacity: 1.20
    goals:
      Igushik: 225000
      Wood: 1100000
      Nushagak: 590000
      Naknek: 1100000
      Egegik: 1100000
      Ugashik: 850000
      Kvichak: {share_of_run: 0.5, min: 2000000, max: 10000000}
  proposed_seg:
    label: 2012 proposal
    description: The higher goals that the Alaska Department of Fish and Game proposed in 2012.
    capacity: 1.25
    goals:
      Igushik: 300000
      Wood: 1300000
      Nushagak: 700000
      Naknek: 1450000
      Egegik: 1450000
      Ugashik: 1000000
      Kvichak: {share_of_run: 0.5, min: 2000000, max: 10000000}
  beg:
    label: Maximum-yield goals
    description: The escapements estimated to give the most catch in the long run.
    capacity: 1.35
    goals:
      Igushik: 291000
      Wood: 1550000
      Nushagak: 801000
      Naknek: 1858000
      Egegik: 5242000
      Ugashik: 2602000
      Kvichak: {share_of_run: 0.5, min: 2000000, max: 10000000}
  tr_based:
    label: Goals that follow the run
    description: The goals before 2015, raised at mid-season when the run looks large.
    capacity: 1.25
    goals:
      Igushik: {low: 225000, high: 430000, above_run: 720000}
      Wood: {low: 1100000, high: 1500000, above_run: 3200000}
      Nushagak: {low: 590000, high: 825000, above_run: 1200000}
      Naknek: {low: 1100000, high: 1900000, above_run: 3300000}
      Egegik: {low: 1100000, high: 1750000, above_run: 4700000}
      Ugashik: {low: 850000, high: 1600000, above_run: 2500000}
      Kvichak: {share_of_run: 0.5, min: 2000000, max: 10000000}
  adopted_2015: # 2015, Appendix D
    label: Goals adopted in 2015
    description: The lower half of each adopted range, or the upper half in a large run.
    capacity: 1.25
    goals:
      Igushik: {low: 213000, high: 338000, above_run: 720000}
      Wood: {low: 975000, high: 1525000, above_run: 3200000}
      Nushagak: {low: 503000, high: 768000, above_run: 1200000}
      Naknek: {low: 1100000, high: 1700000, above_run: 3300000}
      Egegik: {low: 1100000, high: 1700000, above_run: 4700000}
      Ugashik: {low: 725000, high: 1175000, above_run: 2500000}
      Kvichak: {share_of_run: 0.5, min: 2000000, max: 10000000}

# Ages and travel days: 2019, Table 2 and its text. Timing summarises 1963-2008.
# The priors on b are not published. These were inferred from the published run sizes, and the
# ranking of the policies depends on them: see docs/validation.md.
# The totals of the 1999 brood allow for fish still at sea, and are kept as they were printed.
stocks:
  Igushik:
    model: ricker-regime
    data: {file: ../../data/brood_tables_2006.csv, keep_totals: [1999]}
    priors: {b: {mean: 2000000}}
    ages: {1.2: 0.23, 1.3: 0.67, 2.2: 0.06, 2.3: 0.04}
    district: Nushagak
    timing: {peak_day: 186.1, peak_sd: 2.4, spread_days: 5.7}
    travel_days: 4
  Wood:
    model: ricker-regime
    data: {file: ../../data/brood_tables_2006.csv, keep_totals: [1999]}
    priors: {b: {mean: 2200000}}
    ages: {1.2: 0.46, 1.3: 0.47, 2.2: 0.05, 2.3: 0.03}
    district: Nushagak
    timing: {peak_day: 186.2, peak_sd: 2.3, spread_days: 5.3}
    travel_days: 1
  Nushagak:
    model: ricker
    data: {file: ../../data/brood_tables_2006.csv, keep_totals: [1978, 1999]}
    priors: {b: {mean: 1400000}}
    ages: {1.2: 0.10, 1.3: 0.82, 2.2: 0.04, 2.3: 0.03}
    district: Nushagak
    timing: {peak_day: 185.2, peak_sd: 2.6, spread_days: 6.0}
    travel_days: 2
  Kvichak:
    model: ricker-regime
    data: {file: ../../data/brood_tables_2006.csv, keep_totals: [1999]}
    priors: {b: {mean: 8700000}}
    ages: {1.2: 0.24, 1.3: 0.10, 2.2: 0.59, 2.3: 0.07}
    district: Naknek-Kvichak
    timing: {peak_day: 186.2, peak_sd: 2.1, spread_days: 5.6}
    travel_days: 3
    timing_known: true
  Alagnak:
    model: stated # the brood tables have no Alagnak
    parameters:
      a: {mean: 0.83, sd: 0.25}
      b: {mean: 1420000, sd: 230000}
      sigma: {mean: 1.03, sd: 0.13}
    start_escapement: 400000
    ages: {1.2: 0.29, 1.3: 0.53, 2.2: 0.10, 2.3: 0.09}
    district: Naknek-Kvichak
    timing: {peak_day: 186.2, peak_sd: 2.0, spread_days: 5.4}
    travel_days: 2
  Naknek:
    model: ricker-regime
    data: {file: ../../data/brood_tables_2006.csv, keep_totals: [1999]}
    priors: {b: {mean: 3300000}}
    ages: {1.2: 0.18, 1.3: 0.44, 2.2: 0.18, 2.3: 0.19}
    district: Naknek-Kvichak
    timing: {peak_day: 185.9, peak_sd: 2.2, spread_days: 5.8}
    travel_days: 1
    timing_known: true
  Egegik:
    model: ricker-regime
    data: {file: ../../data/brood_tables_2006.csv, keep_totals: [1999]}
    priors: {b: {mean: 7400000}}
    ages: {1.2: 0.08, 1.3: 0.15, 2.2: 0.45, 2.3: 0.32}
    district: Egegik
    timing: {peak_day: 184.5, peak_sd: 2.3, spread_days: 6.1}
    travel_days: 5
    count_lag_days: 0 # as if the manager knew the fish in the river
    timing_known: true
  Ugashik:
    model: ricker-regime
    data: {file: ../../data/brood_tables_2006.csv, keep_totals: [1999]}
    priors: {b: {mean: 16000000}}
    ages: {1.2: 0.28, 1.3: 0.31, 2.2: 0.28, 2.3: 0.13}
    district: Ugashik
    timing: {peak_day: 191.6, peak_sd: 2.5, spread_days: 5.8}
    travel_days: 2
    timing_known: true

season:
  first_day: 10 June
  last_day: 8 August
  residence_days: 2
  closure_window: {first_day: 20 June, last_day: 17 July}
  forecast_error: {mean: 0.02, sd: 1.24} # 2019, equation 7

# Rates are the share of the fish present that a day's opening takes: 2019, Tables 3 and 4.
areas:
  Nushagak Section:
    district: Nushagak
    opens_when: {ahead: [Wood, Nushagak]}
    rates: {Igushik: 0.20, Wood: 0.60, Nushagak: 0.80}
  Igushik Section:
    district: Nushagak
    opens_when: {ahead: [Igushik]}
    rates: {Igushik: 0.30}
  Wood River Special Harvest Area:
    district: Nushagak
    opens_when: {ahead: [Wood], behind: [Nushagak]}
    rates: {Wood: 0.80}
  Naknek-Kvichak:
    opens_when: {ahead: [Kvichak, Naknek]}
    rates: {Kvichak: 0.50, Alagnak: 0.45, Naknek: 0.50, Egegik: 0.052, Ugashik: 0.020}
  Naknek River Special Harvest Area:
    district: Naknek-Kvichak
    opens_when: {ahead: [Naknek], behind: [Kvichak]}
    rates: {Naknek: 0.90}
  Egegik:
    opens_when: {ahead: [Egegik]}
    rates: {Kvichak: 0.051, Alagnak: 0.037, Naknek: 0.065, Egegik: 0.95, Ugashik: 0.101}
  Ugashik:
    opens_when: {ahead: [Ugashik]}
    rates: {Kvichak: 0.006, Alagnak: 0.006, Naknek: 0.004, Egegik: 0.034, Ugashik: 0.60}

# 2015, chapter 2. Weights are round pounds.
processing:
  pounds_per_fish: 6
  daily_limit_lb: 10700000 # 9.2 million in plants, and 1.5 million hauled out
  smoothing_days: 3
  hiring: {base_workers: 1209, workers_per_million_fish: 73.8, full_workers: 3390}
  products:
    fillet: {recovery: 0.50, daily_max_lb: 960000}
    hg: {recovery: 0.72, daily_max_lb: 4000000} # headed and gutted
    canned: {recovery: 0.65}
  order: [fillet, hg, canned] # each takes its share of what is left, and the last takes the rest
  mix:
    - {up_to_lb: 960000, shares: {fillet: 1}}
    - {up_to_lb: 4622000, shares: {fillet: 0.73, hg: 1}}
    - {up_to_lb: 7796000, shares: {fillet: 1, hg: 0.95}}
    - {shares: {hg: 0.61}}
  minimum_pack: {product: canned, after_day: 11 July, round_lb: 5650000}

# 2015, chapter 2, in 1982 dollars, with the prices of competing products folded in.
prices:
  currency: 2013 dollars
  inflation: 2.44
  wholesale:
    # 0.0782 + 0.822 (1.010 + 0.928 x 0.663 - 0.0431 (5.079 + 0.725 ln Q))
    fillet: {intercept: 1.2342272, elasticity: -0.025685445}
    hg: {intercept: 4.117381, elasticity: -0.218} # 3.463 + 0.987 x 0.663
    canned: {intercept: 2.21316, elasticity: -0.175, unit_lb: 1000} # 0.381 + 1.041 x 1.76
  exvessel:
    shares: {fillet: 0.303, hg: 0.689, canned: 0.545}
    offset: -12580000
    floor_per_lb: 0.10

summary:
  low_catch: [5000000, 10000000, 15000000]
  lower_bounds: # of the adopted ranges: 2015, Appendix E
    Igushik: 150000
    Wood: 700000
    Nushagak: 370000
    Kvichak: 2000000
    Naknek: 800000
    Egegik: 800000
    Ugashik: 500000
