# Morozov, Pasternak & Arashkevich (2013), Revisiting the role of individual variability in
# population persistence and stability.
# Fig. 3A. Curve 3' is stable in the paper, but not on this range.
model: morozov-trait
description: Equilibrium trait distributions under a linear trade-off
analysis: equilibrium

params:
  R_min: 0.2            # assumed: the paper gives only the middle of the range, 0.85, and R < 1.5
  R_max: 1.5
  tradeoff: linear
  b: 0.015
  m: 0.1
  theta: 0.5

sweep:
  curve:                # the caption's 1 to 4, and its 1' to 3'
    falling_1: {a0: 1, delta_a: -0.4, D: 0.35}
    falling_2: {a0: 1, delta_a: -0.4, D: 0.7}
    falling_3: {a0: 1, delta_a: -0.4, D: 1.5}
    falling_4: {a0: 1, delta_a: -0.4, D: 4}
    rising_1: {a0: 0.2, delta_a: 0.72, D: 5}
    rising_2: {a0: 0.2, delta_a: 0.72, D: 1}
    rising_3: {a0: 0.2, delta_a: 0.72, D: 0.3}

plot:
  labels:
    curve: trade-off, and spread of the offspring
    curve.falling_1: falling, D = 0.35
    curve.falling_2: falling, D = 0.7
    curve.falling_3: falling, D = 1.5
    curve.falling_4: falling, D = 4
    curve.rising_1: rising, D = 5
    curve.rising_2: rising, D = 1
    curve.rising_3: rising, D = 0.3
