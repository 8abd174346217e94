# Morozov (2013), Incorporating complex foraging of zooplankton in models.
# Fig. 3b.
# We had the caption but not the figure: the range of r0 is assumed. It starts above washout, and
# ends short of 0.5, where phytoplankton escapes the saturated grazers.
model: morozov-column
description: The overall response when the local one saturates
analysis: equilibrium

params:
  D: 1
  a: 0.1
  H: 100
  Z0: 1
  attenuation: 0.02     # assumed, like the next: the chapter gives only ranges
  shading: 0.003
  b: 0.06

sweep:
  mu: [0.8, 1, 1.2, 1.35]
  r0: {from: 0.24, to: 0.49, num: 100}

plot:                   # at a larger r0, mean_P runs into the hundreds and hides the start
  y: [response, local_response]
  x: mean_P
  hue: mu
  overlay: true
  select: {r0: "0.24:0.37"}
