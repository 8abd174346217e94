# Karev, Novozhilov & Berezovskaya (2008), Modeling the dynamics of inhomogeneous natural rotifer
# populations under toxicant exposure.
# Fig. 1a. `mean` is the homogeneous map's a.
model: karev-map
description: The four domains of the homogeneous map over a and γ
analysis: regime

sweep:                  # the limits of both axes are assumed
  mean: {from: 0.02, to: 8, num: 400}
  gamma: {from: 0.0005, to: 0.15, num: 300}

record: [regime, period]

plot: {labels: {mean: "environmental press, a"}}
