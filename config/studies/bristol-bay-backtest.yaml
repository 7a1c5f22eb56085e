# Would the model of bristol-bay-today have predicted past runs, and better than other models?
extends: bristol-bay-today
name: bristol-bay-backtest
title: Should Bristol Bay's goals change now, and can the model be trusted?
description: Today's decision, with a backtest of its model from twelve past years

backtest:
  origins: [1987, 1990, 1993, 1996, 1999, 2002, 2005, 2008, 2011, 2014, 2017, 2020]
  scenarios: [flat_priors, no_larger_broods, no_cap, average_start, independent_stocks]

scenarios:
  average_start:
    description: The futures start from average conditions, not from the fish now at sea.
    start: average
  independent_stocks:
    description: The stocks' good and bad years are unrelated.
    environment: {correlation: null}
  no_larger_broods:
    description: No brood beats its stock's record.
    stocks:
      Igushik: &record {most_recruits: observed}
      Wood: *record
      Nushagak: *record
      Kvichak: *record
      Alagnak: *record
      Naknek: *record
      Egegik: *record
      Ugashik: *record
