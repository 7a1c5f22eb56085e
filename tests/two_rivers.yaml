# An invented fishery. Its table is written by tests/support.py.
name: two-rivers
replicates: 40
years: 30
report: false
execution: {block_replicates: 16}
fitting: {chains: 2, warmup: 300, draws: 500}
stocks:
  Alder:
    model: ricker-mle
    cv: {a: 0.1, b: 0.1, sigma: 0.1}
    data: {file: broods.csv}
    ages: {1.2: 0.6, 1.3: 0.4}
    district: Bay
    timing: {peak_day: 190, peak_sd: 2, spread_days: 4}
    travel_days: 2
  Birch:
    model: ricker-mle
    cv: {a: 0.1, b: 0.1, sigma: 0.1}
    data: {file: broods.csv}
    ages: {3: 0.3, 4: 0.7}
    district: Bay
    timing: {peak_day: 194, peak_sd: 1.5, spread_days: 3}
    timing_known: true
season: {first_day: 178, last_day: 207, forecast_error: {sd: 0.4}}
arrivals: {synthetic: {seasons: 50}}
areas:
  Bay: {opens_when: {ahead: [Alder, Birch]}, rates: {Alder: 0.5, Birch: 0.4}}
  Mouth: {opens_when: {ahead: [Alder], behind: [Birch]}, rates: {Alder: 0.7}}
processing:
  pounds_per_fish: 5
  daily_limit_lb: 90000
  products: {frozen: {recovery: 0.7}}
prices:
  wholesale: {frozen: {intercept: 2.5, elasticity: -0.1}}
  exvessel: {shares: {frozen: 0.5}}
policies:
  low: {goals: {Alder: 40000, Birch: 15000}}
  high: {goals: {Alder: 70000, Birch: {share_of_run: 0.4, min: 15000}}}
summary:
  burn_in_years: 10
  low_catch: [100000]
  lower_bounds: {Alder: 35000}
