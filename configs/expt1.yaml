# Richmond, Rose & Breitburg (2013), Individual variability and environmental conditions:
# effects on zooplankton cohort dynamics.
# Experiment 1 (Figs. 3 to 6): 3 × 4 × 2 treatments × 20 replicates = 480 runs.
model: richmond-acartia
description: Variability and size-dependent mortality

params:                 # `popvar models richmond-acartia` lists the rest
  individuals: 10000
  days: 40
  makeup: random        # each animal's four traits are drawn independently
  temperature: 24       # degrees C; with this food, the favorable conditions
  food: 1000            # micrograms of carbon per litre

sweep:                  # every combination is run
  cv: [0, 0.25, 0.5]    # variability of the traits, as a fraction
  mortality_curve: [constant, decreasing, dome, increasing]   # with body length
  mortality_level: [low, high]   # 10% mature in poor (low) or favorable (high) conditions

replicates: 20
seed: 1

plot:
  y: [survival, eggs]
  hue: mortality_curve
  col: mortality_level
