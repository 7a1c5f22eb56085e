# The next decision in Bristol Bay: every brood in the public tables, and futures that start from
# the fish now at sea. bristol-bay-backtest holds the evidence for this model.
extends: bristol-bay-2015
name: bristol-bay-today
title: Should Bristol Bay's sockeye escapement goals change now?
description: Today's decision, from all the data and the fish now at sea

start: present
first_year: null # the year after the last escapement
replicates: 2000
fitting: {first_brood: null, last_brood: null}
arrivals: {observed: {last_year: null}}
environment: {correlation: pooled}
summary: {baseline: adopted_2015}
realism: {first_year: 1980}
capacity_choice: null
references: null # The published results are of other years.

# At capacity 1.25 this is 2.8 million fish a day. The best three days of the daily table
# averaged more than that in one year, and more than the limit of 2014 in eight of the last nine.
processing: {daily_limit_lb: 13500000}

# Every stock has the same model, and priors that are scaled to its own table.
# With phi under 0.9, a run of good or bad broods fades within some decades. The cap stops
# a lognormal tail from giving runs that no lake could rear.
stocks:
  Igushik: &stock
    model: ricker-ar1
    priors: {defaults: equilibrium, b: null, phi: {min: 0, max: 0.9}}
    ages: {lognormal: [1.2, 1.3, 2.2, 2.3]}
    most_recruits: {times_observed: 1.5}
    data: {keep_totals: null}
  Wood: *stock
  Nushagak: *stock
  Kvichak: *stock
  Alagnak: *stock
  Naknek: *stock
  Egegik: *stock
  Ugashik: *stock

scenarios:
  flat_priors:
    description: The data alone say how many spawners a lake can take.
    stocks:
      Igushik: &flat {priors: {defaults: flat}}
      Wood: *flat
      Nushagak: *flat
      Kvichak: *flat
      Alagnak: *flat
      Naknek: *flat
      Egegik: *flat
      Ugashik: *flat
  beverton_holt:
    description: Too many spawners do no harm.
    stocks:
      Igushik: &saturating {model: beverton-holt-ar1}
      Wood: *saturating
      Nushagak: *saturating
      Kvichak: *saturating
      Alagnak: *saturating
      Naknek: *saturating
      Egegik: *saturating
      Ugashik: *saturating
  smaller_lakes:
    description: The lakes of Egegik, Naknek and Ugashik hold fewer fish than estimated.
    stocks:
      Egegik: {priors: {b: {mean: 7000000, cv: 0.25}}}
      Naknek: {priors: {b: {mean: 4000000, cv: 0.25}}}
      Ugashik: {priors: {b: {mean: 3000000, cv: 0.25}}}
  no_cap:
    description: There is no bound on the size of a brood.
    stocks:
      Igushik: &free {most_recruits: null}
      Wood: *free
      Nushagak: *free
      Kvichak: *free
      Alagnak: *free
      Naknek: *free
      Egegik: *free
      Ugashik: *free
  plants_of_2014:
    description: The plants can take no more fish a day than in 2014.
    processing: {daily_limit_lb: 10700000}
  decline:
    description: Productivity falls by 40% by 2065.
    environment:
      productivity:
        warming: {first_year: 2026, last_year: 2065, factor: 0.6}
