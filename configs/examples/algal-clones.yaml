# After Yoshida, Jones, Ellner, Fussmann & Hairston (2003), Rapid evolution drives ecological
# dynamics in a predator-prey system: the chemostat of fussmann-chemostat, with two algal clones.
# The less palatable one needs more nitrogen, and their turns lengthen the cycle. The clones, the
# trade-off and the start are ours.
description: Two algal clones and their rotifers in a chemostat
parameters:
  D: {default: 0.7, min: 0, unit: d-1, meaning: dilution rate}
  p: {default: 1, min: 0, max: 1, meaning: palatability}
  cost: {default: 4, min: 0, unit: umol L-1, meaning: extra half-saturation of inedible algae}
  t_end: 200
start: {C: 20, B: 2, R: 2, N: 10}
define:
  F: 3.3*N / (4.3 + cost*(1 - p) + N)
  G: 2.25*p*C / (15 + mean(p)*C)
equations:
  dN/dt: D*(80 - N) - F*C
  dC/dt: F*C - G*B/0.25 - D*C
  dR/dt: G*R - (D + 0.455)*R
  dB/dt: G*R - (D + 0.055)*B
vary:
  p: {in: C, distribution: [[0.1, 1], [1, 1]], inheritance: clonal}
