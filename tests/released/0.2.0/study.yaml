# An invented fishery that asks for every analysis of this release.
name: released
title: Which goal, and which rule?
replicates: 32
years: 30
report: false
execution: {block_replicates: 16}
fitting: {chains: 2, warmup: 100, draws: 100}
stocks:
  Alder:
    model: ricker-mle
    cv: {a: 0.1, b: 0.1, sigma: 0.1}
    data: {file: broods.csv}
    ages: {dirichlet: ["4", "5"]}
    district: Bay
    timing: {peak_day: 9 July, peak_sd: 2, spread_days: 4}
    travel_days: 2
  Birch:
    model: ricker-mle
    cv: {a: 0.1, b: 0.1, sigma: 0.1}
    data: {file: broods.csv}
    ages: {4: 0.5, 5: 0.5}
    district: Bay
    timing: {peak_day: 194, peak_sd: 1.5, spread_days: 3}
season: {first_day: 27 June, last_day: 26 July, forecast_error: {sd: 0.4}}
arrivals: {synthetic: {seasons: 20}, observed: {file: daily.csv}}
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
fisheries:
  ocean:
    stocks: {Alder: 1, Birch: 0.5}
    forecast_error: {sd: 0.3}
    outcome_cv: 0.1
    sectors: {village: {need: 2000}, troll: {}}
policies:
  low:
    label: Low goals
    description: Those of today.
    goals: {Alder: 40000, Birch: 15000}
    rules: {ocean: {escapement: 60000, max_rate: 0.1}}
  high:
    goals: {Alder: 70000, Birch: {share_of_run: 0.4, min: 15000}}
    rules: {ocean: [{rate: 0.05}, {from_year: 2030, rate: {50000: 0, 150000: 0.2}}]}
  mine: {like: low, function: {file: rule.py}}
summary:
  burn_in_years: 10
  low_catch: [100000]
  lower_bounds: {Alder: 35000}
  benchmarks: {lower: {s_gen: 1}, upper: {s_msy: 0.8}}
backtest: {origins: [2010], replicates: 100, scenarios: []}
goal_analysis: {other_models: [ricker], goals: {Alder: {low: 40000, high: 80000}}, bootstrap: 100}
capacity_choice: {capacities: [1, 2]}
scenarios:
  warm:
    description: Productivity falls.
    environment: {productivity: {decline: {first_year: 2030, factor: 0.7}}}
search:
  like: low
  vary: {Alder: {min: 20000, max: 90000}}
  maximize: catch
  against: {catch_under_100000: minimize}
  population: 6
  generations: 2
  replicates: 16
policy_grid: {floors: [0, 3e4, 6e4], rates: [0.2, 0.6, 1], ceilings: [3e4, 9e4]}
dynamic_programming: {largest_run: 4e5, steps: 20, capacities: [5e4, 1e5]}
economics:
  pounds_per_fish: 5
  wholesale: {intercept: 3, elasticity: -0.3}
  exvessel: {intercept: 0.2, slope: 0.3}
  shore: {fish: 50000, recovery: 0.8, fixed_cost: 50000, cost_per_lb: 0.9}
  floating: {fish: 20000, recovery: 0.8, fixed_cost: 30000, cost_per_lb: 0.5}
  shore_share: 0.7
  drift: {pounds_per_permit: 100000, fixed_cost: 9000, variable_share: 0.2}
  set: {pounds_per_permit: 50000, fixed_cost: 4000, variable_share: 0.1}
  sensitivity: {shore_share: [0.5]}
emergency_order: {stock: Alder, goal: 4e4, rate: 0.8, runs: [5e4, 2e5], timings: [-2, 2]}
hindcast:
  first_year: 2001
  last_year: 2010
  goals: {2001: {Alder: 4e4, Birch: 1e4}}
  tuning: {folds: 2}
  regressions: {}
references:
  paper: {file: paper.csv, table: bay_summary}
