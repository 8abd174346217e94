# Karev, Novozhilov & Berezovskaya (2008), Modeling the dynamics of inhomogeneous natural rotifer
# populations under toxicant exposure.
# Fig. 1b: `orbit` against `mean`, which is the homogeneous map's a.
model: karev-map
description: The bifurcation diagram of the homogeneous map at γ = 0.046
analysis: regime

params:
  gamma: 0.046

sweep:
  mean: {from: 1, to: 5.5, num: 901}    # the limits are assumed

record: [regime, period, lyapunov, orbit]

plot: {labels: {mean: "environmental press, a"}}
