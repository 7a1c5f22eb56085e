# An invented river: four Chinook stocks in one fishery, and one of them weak.
# docs/tutorial-chinook.md goes through it, and docs/fisheries.md explains each key.
format: 1
name: chinook-river
title: How hard should a river with one weak Chinook stock be fished?
description: An invented river, with four Chinook stocks, two sectors and control rules

replicates: 1000
years: 40
start: present

stocks:
  Cedar: &stock
    model: ricker-ar1
    data: {file: ../../data/chinook_river.csv}
    priors: {phi: {min: 0, max: 0.9}}
    ages: {4: 0.2, 5: 0.45, 6: 0.35}
    extinct_below: 50
  Granite: *stock
  Heron: *stock
  Tamarack: *stock # small, and unproductive

environment:
  correlation: pooled

fisheries:
  river:
    forecast_error: {sd: 0.3}
    outcome_cv: 0.1
    sectors:
      subsistence: {need: 6000} # met first
      commercial: {} # has the rest

policies:
  goal:
    label: Escapement goal
    description: Fishes down to one goal for all four stocks together.
    rules:
      river: {escapement: 30000, max_rate: 0.7, catch_when_closed: 1000}
  capped:
    label: Goal with a cap
    description: The same goal, but fishes less hard in large runs.
    like: goal
    rules:
      river: {max_rate: 0.35}
  ramp:
    label: Rising rate
    description: Fishes a little even in small runs, and harder as they grow.
    rules:
      river: {rate: {15000: 0, 70000: 0.45}}
  small_catch:
    label: Small catch
    description: Takes little more than subsistence needs.
    rules:
      river: {escapement: 20000, max_catch: 8000}

summary:
  burn_in_years: 10
  status_years: {first_year: 2036}
  benchmarks:
    lower: {s_gen: 1}
    upper: {s_msy: 0.8}

scenarios:
  poor_ocean:
    description: Productivity falls by 30% by 2040.
    environment:
      productivity:
        decline: {first_year: 2026, last_year: 2040, factor: 0.7}
  warm_river:
    description: A fifth of the Heron and Tamarack fish die on their way up.
    stocks:
      Heron: {river_mortality: 0.2}
      Tamarack: {river_mortality: 0.2}
