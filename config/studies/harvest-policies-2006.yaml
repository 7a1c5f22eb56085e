# Annual harvest policies and their value, after Bue, Hilborn and Link (2006).
# docs/validation.md says where its words and its tables differ, and which this follows.
format: 1
name: harvest-policies-2006
title: Which annual harvest rule gives Bristol Bay the most catch, and the most value?
description: Floor, rate and ceiling rules for six stocks, with their value and best capacity

replicates: 500
years: 100
fitting: {first_brood: 1975, last_brood: 1999}

# Priors: Table B-1, which uses the same numbers for both curves.
stocks:
  Naknek: &stock
    model: beverton-holt-ar1
    data: {file: ../../data/brood_tables_2006.csv, keep_totals: [1996, 1999]} # as printed
    ages: {dirichlet: [1.2, 1.3, 2.2, 2.3]}
    centre_deviations: true
    most_recruits: observed
    priors: &priors
      a: {mean: 4, sd: 10, min: 0.1, max: 20} # Ricker
      alpha: {mean: 4, sd: 10, min: 0.1, max: 20} # Beverton-Holt
      stationary_sigma: {mean: 1, sd: 10, min: 0, max: 2}
      phi: {mean: 0.2, sd: 10, min: 0.05, max: 0.9}
      b: {mean: 10000000, sd: 50000000, min: 1000000, max: 15000000}
      asymptote: {mean: 10000000, sd: 50000000, min: 1000000, max: 15000000}
  Egegik:
    <<: *stock
    priors:
      <<: *priors
      b: {mean: 30000000, sd: 50000000, min: 2000000, max: 50000000}
      asymptote: {mean: 30000000, sd: 50000000, min: 2000000, max: 50000000}
  Ugashik:
    <<: *stock
    priors:
      <<: *priors
      b: {mean: 20000000, sd: 50000000, min: 1000000, max: 30000000}
      asymptote: {mean: 20000000, sd: 50000000, min: 1000000, max: 30000000}
  Wood:
    <<: *stock
    priors:
      <<: *priors
      b: {mean: 10000000, sd: 50000000, min: 1000000, max: 15000000}
      asymptote: {mean: 10000000, sd: 50000000, min: 1000000, max: 15000000}
  Igushik:
    <<: *stock
    priors:
      <<: *priors
      b: {mean: 2000000, sd: 50000000, min: 200000, max: 10000000}
      asymptote: {mean: 2000000, sd: 50000000, min: 200000, max: 10000000}
  Togiak:
    <<: *stock
    priors:
      <<: *priors
      b: {mean: 2000000, sd: 50000000, min: 100000, max: 10000000}
      asymptote: {mean: 2000000, sd: 50000000, min: 100000, max: 10000000}

policy_grid:
  models: [ricker-ar1, beverton-holt-ar1]
  floors: {first: 0, last: 5500000, step: 250000}
  rates: {first: 0, last: 1, step: 0.05}
  ceilings: {first: 500000, last: 20000000, step: 500000}
  rate_of: run # equation 2.10; the text describes `excess`
  # The report does not say whose overhead Table 3.3 bears. This is inferred from that table, in
  # which catching nothing loses 13% of the greatest value.
  costed_capacity: 3000000
  stocks: # The other catch and drift share are Table B-7's. The scale follows each stock's size.
    Naknek: {scale: 0.5, other_catch: 22000000, drift_share: 0.84}
    Egegik: {scale: 1, other_catch: 16000000, drift_share: 0.86}
    Ugashik: {scale: 0.5, other_catch: 21700000, drift_share: 0.90}
    Wood: {scale: 0.5, other_catch: 21800000, drift_share: 0.80}
    Igushik: {scale: 0.2, other_catch: 26000000, drift_share: 0.90}
    Togiak: {scale: 0.1, other_catch: 24000000, drift_share: 0.60}

economics: # section 3.1, and Tables B-4 to B-7
  currency: 2003 dollars
  pounds_per_fish: 5.9
  discount_rate: 0.07
  wholesale: {intercept: 4.516, elasticity: -0.34, sd: 0.129} # 3.91 + 0.96 ln 1.88
  exvessel: {intercept: 0.25, slope: 0.35}
  shore: {fish: 1600000, recovery: 0.77, fixed_cost: 1900000, cost_per_lb: 0.90}
  floating: {fish: 800000, recovery: 0.80, fixed_cost: 1500000, cost_per_lb: 0.51}
  shore_share: 0.75
  processors_pay_for_fish: false # as printed
  drift: {pounds_per_permit: 150000, fixed_cost: 12787, variable_share: 0.24} # section 4.2.3
  set: {pounds_per_permit: 60000, fixed_cost: 4800, variable_share: 0.15} # the mean of Table B-6
  sensitivity:
    shore_share: [0.5, 0.75, 1]
    drift_pounds_per_permit: [100000, 150000, 200000]
    set_pounds_per_permit: [40000, 60000, 80000]

dynamic_programming: # section 4
  alpha: 4
  largest_run: 50000000
  steps: 200
  discount_rate: 0.07
  capacities: {first: 10000000, last: 30000000, step: 1000000}
  start_runs: [10000000, 20000000, 30000000]
  processor:
    price: {intercept: 1.53, slope: 2.2}
    cost_per_lb: 0.72
    fixed_cost_per_fish: 1.5

references:
  egegik: # Tables 3.1 and 3.3
    file: ../../data/egegik_policy_grid_2006.csv
    table: policy_grid
    where: {stock: Egegik, model: beverton-holt-ar1}
