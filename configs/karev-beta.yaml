# Karev, Novozhilov & Berezovskaya (2008), Modeling the dynamics of inhomogeneous natural rotifer
# populations under toxicant exposure.
# The Beta law of f = exp(-a), from the end of Section 4, which has no figure for it.
model: karev-map
description: Selection on a Beta law of f, from about the start of Fig. 3a

params:
  gamma: 0.046
  distribution: beta
  alpha: 20             # assumed, like the rest; a starts near Fig. 3a, at mean 5.35, variance 0.051
  beta: 4100
  N0: 0.1
  steps: 2000

record: [extinct, extinction_step, final_N, N, mean_a, var_a, density]
