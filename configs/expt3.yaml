# Richmond, Rose & Breitburg (2013), Individual variability and environmental conditions:
# effects on zooplankton cohort dynamics.
# Experiment 3 (Fig. 8): 3 × 2 × 2 × 2 treatments × 20 replicates = 480 runs.
model: richmond-acartia
description: Unfavorable environmental conditions

params:                 # `popvar models richmond-acartia` lists the rest
  individuals: 10000
  days: 40
  makeup: random        # each animal's four traits are drawn independently

sweep:                  # every combination is run
  cv: [0, 0.25, 0.5]    # variability of the traits, as a fraction
  mortality_curve: [constant, decreasing]   # with body length
  mortality_level: [low, high]   # 10% mature in poor (low) or favorable (high) conditions
  environment:          # named cases: degrees C, and micrograms of carbon per litre
    favorable: {temperature: 24, food: 1000}
    poor: {temperature: 12, food: 500}

replicates: 20
seed: 1

plot:
  y: [survival, eggs, lambda_paper, lambda_euler_lotka]
  hue: mortality_curve
  col: mortality_level
  select: {environment: poor}   # or favorable
