# Morozov, Pasternak & Arashkevich (2013), Revisiting the role of individual variability in
# population persistence and stability.
# Fig. 4D on a coarser grid than trait-fig4d, whose many cycles are too slow for `popvar reproduce`.
# We had the caption but not the figure: the axes, their limits and the sign of delta_a are assumed.
model: morozov-trait
description: Regimes by the range of growth rates and a rising trade-off, D = 0.3
analysis: regime

params:
  R_mid: 0.85
  D: 0.3
  b: 0.015
  tradeoff: linear
  a0: 1
  m: 0.1
  theta: 0.5

sweep:
  delta_a: {from: 0, to: 3, num: 30}
  R_width: {from: 0.05, to: 1.6, num: 30}
