# Morozov, Pasternak & Arashkevich (2013), Revisiting the role of individual variability in
# population persistence and stability.
# Two trade-offs that the Discussion describes without values: the tables are our choice.
model: morozov-trait
description: Equilibria with a many-peaked trade-off, and with a single growth rate
analysis: equilibrium   # stable where eig_real < 0

params:
  D: 1
  b: 0.015
  m: 0.1
  theta: 0.5

sweep:
  shape:
    zigzag:
      R_min: 0.2
      R_max: 1.5
      tradeoff: [[0.2, 0.9], [0.46, 0.3], [0.72, 0.9], [0.98, 0.3], [1.24, 0.9], [1.5, 0.3]]
    one_growth_rate:
      R_min: 0.8499
      R_max: 0.8501
      tradeoff: [[0.8499, 0.3], [0.8501, 0.9]]
