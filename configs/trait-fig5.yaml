# Morozov, Pasternak & Arashkevich (2013), Revisiting the role of individual variability in
# population persistence and stability.
# Fig. 5: `density` through a cycle (A), and `intake` against `prey` (B).
model: morozov-trait
description: The trait distribution and the overall response through damped cycles
analysis: simulate

params:
  R_min: 0.2            # assumed: the paper gives only the middle of the range, 0.85, and R < 1.5
  R_max: 1.5
  tradeoff: parabolic   # the caption's "(8)" means Eq. 7
  a0: 1
  delta_a: -2
  b: 0.045
  m: 0.1
  theta: 0.5
  D: 1                  # assumed, like the rest
  Z0: 2
  F0: 2
  t_end: 200
  samples: 801

plot: {y: intake, x: prey}
