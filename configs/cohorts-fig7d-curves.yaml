# Morozov (2013), Incorporating complex foraging of zooplankton in models.
# Fig. 7d. The curves that separate the regimes of cohorts-fig7d.
# We had the caption but not the figure: the limits of both axes are assumed.
model: morozov-cohorts
description: Bifurcation curves of two cohorts with R = [1, 2] and w = 0.8
analysis: continuation

params:
  R: [1, 2]
  a_2: 0.5
  w: 0.8
  omega: 0.25
  delta: 0.1

sweep:
  a_1: {from: 0.05, to: 2}
  b: {from: 0, to: 0.06}
