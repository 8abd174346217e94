# Morozov (2013), Incorporating complex foraging of zooplankton in models.
# Section 3.2's remarks on when the overall response accelerates, which is where it rises with a
# slope above 1 on these logarithmic axes. The chapter has no such figure: the grid is our choice.
model: morozov-column
description: The overall response by saturation and interference
analysis: equilibrium

params:
  D: 1
  a: 0.1
  H: 100
  Z0: 1
  attenuation: 0.02     # assumed, like the next: the chapter gives only ranges
  shading: 0.003

sweep:
  b: [0, 0.06, 0.2]
  mu: [0.8, 1, 1.2, 1.35, 3]
  target_P: [0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12]

plot: {y: response, x: target_P, hue: mu, col: b, log: xy}
