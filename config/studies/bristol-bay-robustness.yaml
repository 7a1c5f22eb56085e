# Does the ranking of the policies survive other priors on the unfished equilibrium, and a
# changing climate? Every scenario meets the same policies and the same random streams.
extends: bristol-bay
name: bristol-bay-robustness
description: The five policies under other equilibrium priors and climates

scenarios:
  larger_lakes:
    stocks:
      Egegik: {priors: {b: {mean: 9300000}}}
      Wood: {priors: {b: {mean: 3700000}}}
      Naknek: {priors: {b: {mean: 7400000}}}
  smaller_lakes:
    stocks:
      Egegik: {priors: {b: {mean: 3700000}}}
      Ugashik: {priors: {b: {mean: 8000000}}}
      Naknek: {priors: {b: {mean: 1650000}}}
  stocks_move_together:
    environment: {correlation: residuals, shared_regimes: 0.7}
  decline:
    environment:
      productivity:
        warming: {first_year: 2020, last_year: 2070, factor: 0.7}
  earlier_runs:
    environment:
      timing: {first_year: 2020, last_year: 2070, days: -5}
