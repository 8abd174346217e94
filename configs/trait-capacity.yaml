# Morozov, Pasternak & Arashkevich (2013), Revisiting the role of individual variability in
# population persistence and stability.
# The Discussion's remark that K = 200 widens the region of top-down control.
# Assumed: that births are multiplied by 1 − Z/K, and the other values, which are trait-fig4a's.
model: morozov-trait
description: Regimes with and without a carrying capacity
analysis: regime

params:
  R_min: 0.2            # assumed: the paper gives only the middle of the range, 0.85, and R < 1.5
  R_max: 1.5
  tradeoff: linear
  a0: 1
  D: 5
  m: 0.1
  theta: 0.5

sweep:
  K: [null, 200]
  delta_a: {from: -0.65, to: 0, num: 50}
  b: {from: 0, to: 0.3, num: 50}
