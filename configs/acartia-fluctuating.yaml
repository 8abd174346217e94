# Richmond, Rose & Breitburg (2013), Individual variability and environmental conditions:
# effects on zooplankton cohort dynamics.
# Discussion: food that varies by the hour and temperature by the day. Published λ at 24 degrees C
# and food 1000: 1.48, 1.75, 2.21 (lower) and 1.50, 1.76, 2.22 (higher).
model: richmond-acartia
description: Fluctuating food and temperature

params:
  mortality_curve: dome
  mortality_level: high

sweep:
  cv: [0, 0.25, 0.5]
  temperature: [12, 24]
  food: [500, 1000]
  fluctuation:
    lower: {food_cv: 0.1, temperature_jitter: 1}
    higher: {food_cv: 0.25, temperature_jitter: 2}

replicates: 20
seed: 1

plot:
  y: [lambda_paper, lambda_euler_lotka]
  hue: fluctuation
  col: temperature
  select: {food: 1000}
