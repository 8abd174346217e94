# Morozov (2013), Incorporating complex foraging of zooplankton in models.
# A slice of Fig. 7b at a_1 = 2. The chapter has no such diagram: the slice is our choice.
model: morozov-cohorts
description: The equilibrium and the stable and unstable cycles of two cohorts, by saturation
analysis: continuation

params:
  R: [1, 1]
  a: [2, 0.5]
  w: 0.8
  omega: 0.25
  delta: 0.1

sweep:
  b: {from: 0, to: 0.15}
