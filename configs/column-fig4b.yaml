# Morozov (2013), Incorporating complex foraging of zooplankton in models.
# Fig. 4b.
# We had the caption but not the figure: the values of mu, like the rest, are assumed from Fig. 3a.
model: morozov-column
description: Grazers by depth at the same amount of food, for several μ
analysis: equilibrium

params:
  D: 1
  a: 0.1
  H: 100
  Z0: 1
  attenuation: 0.02     # assumed, like the next: the chapter gives only ranges
  shading: 0.003
  b: 0
  target_P: 4

sweep:
  mu: [0.8, 1, 1.2, 1.35]

plot: {y: grazers}
