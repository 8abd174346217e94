# Karev, Novozhilov & Berezovskaya (2008), Modeling the dynamics of inhomogeneous natural rotifer
# populations under toxicant exposure.
# Fig. 3a to 3d: `N` by step.
model: karev-map
description: Selection carries the population through the bifurcation diagram, at four speeds

params:
  gamma: 0.046
  mean: 5.4
  a_min: 0
  N0: 0.1               # assumed, like the duration: the text gives neither
  steps: 15000          # the slowest run's mean of a falls to 1.35

sweep:
  variance: [0.054, 0.0108, 0.0054, 0.00108]

record: [extinct, extinction_step, final_N, N, mean_a]

plot:
  y: [N]
  col: variance
  log: xy               # the four speeds differ fifty-fold
