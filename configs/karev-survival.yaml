# Karev, Novozhilov & Berezovskaya (2008), Modeling the dynamics of inhomogeneous natural rotifer
# populations under toxicant exposure.
# Not in the paper: the setting of Fig. 4, over many variances and initial sizes.
model: karev-map
description: Survival grows likelier with variance, but has no single threshold

params:
  gamma: 0.044
  mean: 5.2
  a_min: 0
  steps: 2000           # by then every run's mean of a is below the extinction domain

sweep:                  # the limits of both axes are assumed
  variance: {from: 0.01, to: 0.1, num: 181}
  N0: {from: 0.07, to: 0.2, num: 261}

record: [extinct, extinction_step]
