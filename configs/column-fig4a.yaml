# Morozov (2013), Incorporating complex foraging of zooplankton in models.
# Fig. 4a.
# We had the caption but not the figure: the amounts of food are assumed, and the rest is Fig. 3a.
model: morozov-column
description: More food draws the grazers to the surface
analysis: equilibrium

params:
  D: 1
  a: 0.1
  H: 100
  Z0: 1
  attenuation: 0.02     # assumed, like the next: the chapter gives only ranges
  shading: 0.003
  b: 0
  mu: 1

sweep:
  target_P: [1, 2, 4, 8]

plot: {y: grazers}
