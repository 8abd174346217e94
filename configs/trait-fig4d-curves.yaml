# Morozov, Pasternak & Arashkevich (2013), Revisiting the role of individual variability in
# population persistence and stability.
# Fig. 4D. The curves that separate the regimes of trait-fig4d.
# We had the caption but not the figure: the axes, their limits and the sign of delta_a are assumed.
model: morozov-trait
description: Bifurcation curves by the range of growth rates and a rising trade-off, D = 0.3
analysis: continuation

params:
  R_mid: 0.85
  D: 0.3
  b: 0.015
  tradeoff: linear
  a0: 1
  m: 0.1
  theta: 0.5

sweep:
  delta_a: {from: 0, to: 3}
  R_width: {from: 0.05, to: 1.6}
