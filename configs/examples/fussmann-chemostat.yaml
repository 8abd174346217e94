# Fussmann, Ellner, Shertzer & Hairston (2000), Crossing the Hopf bifurcation in a live
# predator-prey system. Nitrogen N feeds algae C, which feed rotifers B, of which R still breed.
# All are in µmol of nitrogen a litre, and time is in days. The populations cycle for D from 0.151
# to 0.970. The start is ours, and we could not check the values against the paper itself.
description: Rotifers and algae in a chemostat
parameters:
  D: {default: 0.7, min: 0, unit: d-1, meaning: dilution rate}
  N_in: {default: 80, min: 0, unit: umol L-1, meaning: nitrogen in the inflow}
  b_C: {default: 3.3, min: 0, unit: d-1, meaning: fastest growth of the algae}
  K_C: {default: 4.3, min: 0, unit: umol L-1, meaning: half-saturation of the algae}
  b_B: {default: 2.25, min: 0, unit: d-1, meaning: fastest growth of the rotifers}
  K_B: {default: 15, min: 0, unit: umol L-1, meaning: half-saturation of the rotifers}
  ε: {default: 0.25, min: 0, max: 1, meaning: assimilation efficiency}
  m: {default: 0.055, min: 0, unit: d-1, meaning: death rate of the rotifers}
  λ: {default: 0.4, min: 0, unit: d-1, meaning: rate at which rotifers stop breeding}
start: {C: 20, B: 2, R: 2, N: 10}
define:
  F: b_C*N / (K_C + N)
  G: b_B*C / (K_B + C)
equations:
  dN/dt: D*(N_in - N) - F*C
  dC/dt: F*C - G*B/ε - D*C
  dR/dt: G*R - (D + m + λ)*R
  dB/dt: G*R - (D + m)*B
