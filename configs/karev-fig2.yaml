# Karev, Novozhilov & Berezovskaya (2008), Modeling the dynamics of inhomogeneous natural rotifer
# populations under toxicant exposure.
# Fig. 2: `mean_f` by step. It depends on neither gamma nor N.
model: karev-map
description: The smaller the variance, the slower selection raises the mean of f

params:
  mean: 6
  a_min: 0
  steps: 3000           # assumed

sweep:
  variance: [0.6, 0.06, 0.02, 0.012]

record: [mean_f, mean_a, var_a]

plot:
  y: [mean_f]
