# An invented stock with no table, so that a study of it is quick to check and to simulate.
name: one-river
replicates: 32
years: 40
report: false
stocks:
  Alder:
    model: stated
    parameters:
      a: {mean: 1.5, sd: 0.2}
      b: {mean: 150000, sd: 20000}
      sigma: {mean: 0.5}
    start_escapement: 60000
    ages: {1.2: 0.6, 1.3: 0.4}
    timing: {peak_day: 190, peak_sd: 2, spread_days: 5}
    travel_days: 2
season: {first_day: 170, last_day: 210}
areas:
  Bay:
    opens_when: {ahead: [Alder]}
    rates: {Alder: 0.6}
policies:
  low: {goals: {Alder: 40000}}
  high: {goals: {Alder: 70000}}
