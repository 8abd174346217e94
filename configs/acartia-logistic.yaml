# Richmond, Rose & Breitburg (2013), Individual variability and environmental conditions:
# effects on zooplankton cohort dynamics.
# Discussion: food that the cohort grazes. Published λ under high mortality: 1.46, 1.72, 2.18.
model: richmond-acartia
description: Logistic food grazed by the cohort

params:
  food_dynamics: logistic
  food: 1000            # the capacity, in micrograms of carbon per litre
  food_growth: 0.8      # per day at 18 degrees C
  volume: 100           # litres; assumed, as the paper gives none
  temperature: 24
  mortality_curve: dome

sweep:
  cv: [0, 0.25, 0.5]
  mortality_level: [low, high]

replicates: 20
seed: 1

plot:
  y: [lambda_paper, lambda_euler_lotka]
  hue: mortality_level
