# The same evaluation on every complete brood and every season in the public files.
extends: bristol-bay-2015
name: bristol-bay-latest
title: Bristol Bay's sockeye escapement goals, on the latest data
description: The evaluation brought up to date, with a hindcast of 2007-2023

first_year: null # the year after the last escapement
fitting: {last_brood: null}
arrivals: {observed: {last_year: null}}
references: null # The published results are of other years.

hindcast:
  first_year: 2007
  last_year: 2023
  goals: # Each holds until it is changed.
    2007: # as current_seg
      Igushik: 225000
      Wood: 1100000
      Nushagak: 590000
      Naknek: 1100000
      Egegik: 1100000
      Ugashik: 850000
      Kvichak: {share_of_run: 0.5, min: 2000000, max: 10000000}
    2015: # the middle of the adopted ranges: Cunningham et al. (2015), Appendix E
      Igushik: 275000
      Wood: 1250000
      Nushagak: 635000
      Naknek: 1400000
      Egegik: 1400000
      Ugashik: 950000
  tuning: {folds: 5}
  regressions: # Adkison and Cunningham (2015), Tables 6 to 9
    stocks: [Wood, Nushagak, Kvichak, Naknek, Egegik, Ugashik]
