# Morozov, Pasternak & Arashkevich (2013), Revisiting the role of individual variability in
# population persistence and stability.
# Fig. 4A. The curves that separate the regimes of trait-fig4a.
# We had the caption but not the figure: the axes, their limits and the sign of delta_a are assumed.
model: morozov-trait
description: Bifurcation curves by saturation and a falling trade-off, D = 5
analysis: continuation

params:
  R_min: 0.2            # assumed: the paper gives only the middle of the range, 0.85, and R < 1.5
  R_max: 1.5
  D: 5
  tradeoff: linear
  a0: 1
  m: 0.1
  theta: 0.5

sweep:
  delta_a: {from: -0.65, to: 0}
  b: {from: 0, to: 0.3}
