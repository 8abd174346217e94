# Morozov, Pasternak & Arashkevich (2013), Revisiting the role of individual variability in
# population persistence and stability.
# The Results' remarks on D. The paper has no such diagram: the grid is our choice.
model: morozov-trait
description: Regimes by the gradient of the trade-off and the spread of offspring
analysis: regime

params:
  R_min: 0.2            # assumed: the paper gives only the middle of the range, 0.85, and R < 1.5
  R_max: 1.5
  tradeoff: linear
  a0: 1
  b: 0.015
  m: 0.1
  theta: 0.5

sweep:
  delta_a: {from: -0.6, to: 3, num: 10}
  D: [0.05, 0.1, 0.3, 1, 5]
