# Morozov, Pasternak & Arashkevich (2013), Revisiting the role of individual variability in
# population persistence and stability.
# Fig. 3B.
model: morozov-trait
description: Equilibrium trait distributions under a parabolic trade-off
analysis: equilibrium

params:
  R_min: 0.2            # assumed: the paper gives only the middle of the range, 0.85, and R < 1.5
  R_max: 1.5
  tradeoff: parabolic
  a0: 1
  b: 0.015
  m: 0.1
  theta: 0.5

sweep:
  curve:                # the caption's 1' to 4', and its 1 to 4
    dip_1: {delta_a: -2, D: 0.2}
    dip_2: {delta_a: -2, D: 0.4}
    dip_3: {delta_a: -2, D: 1}
    dip_4: {delta_a: -2, D: 5}
    hump_1: {delta_a: 2, D: 0.3}
    hump_2: {delta_a: 2, D: 0.45}
    hump_3: {delta_a: 2, D: 1.2}
    hump_4: {delta_a: 2, D: 5}

plot:
  labels:
    curve: trade-off, and spread of the offspring
    curve.dip_1: dip, D = 0.2
    curve.dip_2: dip, D = 0.4
    curve.dip_3: dip, D = 1
    curve.dip_4: dip, D = 5
    curve.hump_1: hump, D = 0.3
    curve.hump_2: hump, D = 0.45
    curve.hump_3: hump, D = 1.2
    curve.hump_4: hump, D = 5
