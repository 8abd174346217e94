# Karev, Novozhilov & Berezovskaya (2008), Modeling the dynamics of inhomogeneous natural rotifer
# populations under toxicant exposure.
# Fig. 1a. `mean` is the homogeneous map's a.
model: karev-map
description: The three boundaries of the homogeneous map over a and γ
analysis: continuation

sweep:                  # the limits of both axes are assumed
  mean: {from: 0.02, to: 8}
  gamma: {from: 0.0005, to: 0.15}

plot: {labels: {mean: "environmental press, a"}}
