# Richmond, Rose & Breitburg (2013), Individual variability and environmental conditions:
# effects on zooplankton cohort dynamics.
# Experiment 2 (Fig. 7): 3 × 4 × 2 × 2 treatments × 20 replicates = 960 runs.
model: richmond-acartia
description: Correlated genetic makeup

params:                 # `popvar models richmond-acartia` lists the rest
  individuals: 10000
  days: 40
  temperature: 24       # degrees C; with this food, the favorable conditions
  food: 1000            # micrograms of carbon per litre

sweep:                  # every combination is run
  cv: [0, 0.25, 0.5]    # variability of the traits, as a fraction
  mortality_curve: [constant, decreasing, dome, increasing]   # with body length
  mortality_level: [low, high]   # 10% mature in poor (low) or favorable (high) conditions
  makeup: [random, correlated]   # correlated: the best feeders have the lowest costs

replicates: 20
seed: 1                 # as in expt1, so the random half repeats it exactly

plot:
  y: [survival, eggs, lambda_paper, lambda_euler_lotka]
  hue: mortality_curve
  col: makeup
  select: {mortality_level: high}   # or low
