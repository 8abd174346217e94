# Morozov (2013), Incorporating complex foraging of zooplankton in models.
# Fig. 3a.
# We had the caption but not the figure: the range of r0 is assumed, and starts above washout.
model: morozov-column
description: A linear local response gives an accelerating overall one
analysis: equilibrium

params:
  D: 1
  a: 0.1
  H: 100
  Z0: 1
  attenuation: 0.02     # assumed, like the next: the chapter gives only ranges
  shading: 0.003
  b: 0

sweep:
  mu: [0.8, 1, 1.2, 1.35]
  r0: {from: 0.24, to: 2, num: 100}

plot: {y: [response, local_response], x: mean_P, hue: mu, overlay: true}
