# Richmond, Rose & Breitburg (2013), Individual variability and environmental conditions:
# effects on zooplankton cohort dynamics.
# Discussion: kappa varies among animals. Published λ at 24 degrees C and food 1000:
# 1.47, 1.74, 2.19 at kappa_cv 0, and from 2.49 to 2.71 at kappa_cv 0.15.
model: richmond-acartia
description: Variable allocation between body and molt

params:
  mortality_curve: dome
  mortality_level: high

sweep:
  cv: [0, 0.25, 0.5]
  temperature: [12, 24]
  food: [500, 1000]
  kappa_cv: [0, 0.075, 0.15]

replicates: 20
seed: 1

plot:
  y: [lambda_paper, lambda_euler_lotka]
  hue: kappa_cv
  col: temperature
  select: {food: 1000}
