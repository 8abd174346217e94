# The built-in morozov-cohorts at its defaults, as a text to change. From Morozov (2013),
# Incorporating complex foraging of zooplankton in models, Eqs. 11 to 13. With w = 0.5 an offspring
# joins either cohort whatever its parent's, which is `none`. The start is ours.
description: Two cohorts of prey that differ in vulnerability
parameters:
  R: {default: 1, min: 0, unit: d-1, meaning: birth rate}
  a: {default: 0.8, min: 0, unit: L ug-1 d-1, meaning: attack rate}
  a_bar: {default: 0.8, min: 0, unit: L ug-1 d-1, meaning: plain mean of the two attack rates}
  b: {default: 0.02, min: 0, unit: L ug-1, meaning: saturation of predation}
  omega: {default: 0.25, min: 0, meaning: predator made from a unit of prey}
  delta: {default: 0.1, min: 0, unit: d-1, meaning: mortality of the predator}
start: {Z: 1, B: 1}
processes:
  birth: Z -> 2 Z at R*Z
  predation: Z + B -> (1 + omega) B at a*Z*B / (1 + b*mean(a)/a_bar*Z)
  death: B -> 0 at delta*B
vary:
  a: {in: Z, distribution: [[0.6, 1], [1, 1]], inheritance: none}
