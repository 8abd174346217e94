# Karev, Novozhilov & Berezovskaya (2008), Modeling the dynamics of inhomogeneous natural rotifer
# populations under toxicant exposure.
# Fig. 4a and 4b: `N` by step. karev-survival.yaml shows how much they depend on N0.
model: karev-map
description: With more variance the population crosses the extinction domain, and with less it dies

params:
  gamma: 0.044
  mean: 5.2
  a_min: 0
  N0: 0.13              # not published; chosen because it gives the paper's two outcomes
  steps: 500            # assumed

sweep:
  variance: [0.035, 0.026]

record: [extinct, extinction_step, final_N, N, mean_a]

plot:
  y: [N]
  col: variance
