# Morozov (2013), Incorporating complex foraging of zooplankton in models.
# Fig. 8. Its caption gives a_2 as both 0.6 and 0.5; the text has 0.6.
model: morozov-cohorts
description: Fixed differences damp oscillations, while swapping ones let them grow

params:
  R: [1, 1]
  a: [1, 0.6]
  w: 0.5
  b: 0.02
  omega: 0.25
  delta: 0.1
  swap_probability: 0.5
  Z0: [0.3, 0.4]        # assumed, like the next two: the chapter gives no start or duration
  B0: 1.5
  t_end: 2000
  samples: 4001

sweep:
  structuring:
    genetic: {swap_interval: 0}
    temporal: {swap_interval: 0.5}

replicates: 3           # the genetic runs are all alike
seed: 1

plot: {y: prey, col: structuring, select: {replicate: 0}}
