# Morozov, Pasternak & Arashkevich (2013), Revisiting the role of individual variability in
# population persistence and stability.
# The Discussion's remark on Eq. 8: the equilibrium can be stable at k = 0.5, but not at k = 5.
# Only those two values of k are the paper's. The rest, and zero flux at the ends, are assumed.
model: morozov-trait
description: Diffusion along the trait axis undoes the stabilization
analysis: equilibrium   # stable where eig_real < 0

params:
  R_min: 0.2            # assumed: the paper gives only the middle of the range, 0.85, and R < 1.5
  R_max: 1.5
  tradeoff: linear
  a0: 1
  D: 0.7
  b: 0.015
  m: 0.1
  theta: 0.5

sweep:
  k: [0, 0.05, 0.5, 5]
  delta_a: {from: -0.65, to: 0, num: 66}

plot: {y: eig_real, x: delta_a, hue: k}
