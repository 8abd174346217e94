# A cohort under a series of temperature and food. The table is SYNTHETIC: an invented spring
# warming with one bloom. For your own estuary: --set environment_series=FILE.csv
model: richmond-acartia
description: A synthetic series of temperature and food

params:
  mortality_curve: dome
  mortality_level: high
  series_start: 0       # the day of the table on which the cohort starts
  environment_series:   # [day, degrees C, micrograms of carbon per litre]
    - [0, 16.0, 350]
    - [7, 17.5, 600]
    - [14, 19.5, 1100]
    - [21, 20.5, 900]
    - [28, 22.5, 550]
    - [35, 23.0, 400]
    - [42, 24.5, 450]
    - [49, 25.0, 380]
    - [56, 26.0, 420]

sweep:
  cv: [0, 0.25, 0.5]

replicates: 20
seed: 1
