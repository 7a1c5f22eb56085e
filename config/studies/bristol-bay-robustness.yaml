# Does the ranking of the policies survive other priors on the unfished equilibrium, and a
# changing climate? Every scenario meets the same policies and the same random streams.
extends: bristol-bay
name: bristol-bay-robustness
title: Which of Bristol Bay's goals hold up if the lakes or the climate differ?
description: The five policies under other equilibrium priors and climates

scenarios:
  larger_lakes:
    description: The lakes of Egegik, Wood and Naknek hold more fish.
    stocks:
      Egegik: {priors: {b: {mean: 9300000}}}
      Wood: {priors: {b: {mean: 3700000}}}
      Naknek: {priors: {b: {mean: 7400000}}}
  smaller_lakes:
    description: The lakes of Egegik, Ugashik and Naknek hold fewer fish.
    stocks:
      Egegik: {priors: {b: {mean: 3700000}}}
      Ugashik: {priors: {b: {mean: 8000000}}}
      Naknek: {priors: {b: {mean: 1650000}}}
  stocks_move_together:
    description: The stocks share their good and bad years.
    environment: {correlation: residuals, shared_regimes: 0.7}
  decline:
    description: Productivity falls by 30% by 2070.
    environment:
      productivity:
        warming: {first_year: 2020, last_year: 2070, factor: 0.7}
  earlier_runs:
    description: Runs come five days earlier by 2070.
    environment:
      timing: {first_year: 2020, last_year: 2070, days: -5}
