# Management by emergency order, after Adkison and Cunningham (2015).
# To run it on a stock of your own, add an `emergency_order` section to that stock's study.
format: 1
name: emergency-order-2015
title: How near to its goal does day-by-day management bring a stock?
description: How a daily manager fares as the run's size and timing vary

stocks:
  Stock:
    model: none # Each season stands alone.
    timing: {peak_day: 30, peak_sd: 0, spread_days: 5}
    travel_days: 3
season: {first_day: 1, last_day: 60, residence_days: 1}
arrivals:
  synthetic: {seasons: 1000, daily_sd: 0.5}

# These give the paper's tables. Its text describes `alternate`, and a lag of 0.
manager:
  before_counts: open_after_first_day
  target_lag_days: 1

emergency_order:
  stock: Stock
  goal: 1000000
  rate: 0.9
  runs: [1e6, 3e6, 5e6, 7e6, 9e6, 11e6, 13e6, 15e6, 17e6, 19e6]
  timings: [-6, -4, -2, 0, 2, 4, 6]

scenarios: # Table 1
  lag_1: {stocks: {Stock: {travel_days: 1}}}
  lag_9: {stocks: {Stock: {travel_days: 9}}}
  residence_3: {season: {residence_days: 3}}
  threshold_plus_5: {manager: {threshold: 0.05}}
  threshold_minus_5: {manager: {threshold: -0.05}}
  rate_70: {emergency_order: {rate: 0.70}}
  rate_99: {emergency_order: {rate: 0.99}}

references:
  paper: # Tables 2 and 3
    file: ../../data/emergency_order_2015.csv
    table: emergency_order
    where: {scenario: base}
