# The built-in morozov-trait with `normalize: conserving`, as a text to change. From Morozov,
# Pasternak & Arashkevich (2013), Revisiting the role of individual variability in population
# persistence and stability. The mutation is their D = 0.7 over √2. The range and start are ours.
description: Prey whose growth rate is inherited with error, and sets their vulnerability
parameters:
  R: {default: 0.85, min: 0, unit: d-1, meaning: growth rate of the prey}
  a0: {default: 1, meaning: constant term of the trade-off}
  delta_a: {default: -0.4, meaning: gradient of the trade-off}
  b: {default: 0.015, min: 0, unit: L ug-1, meaning: saturation of predation}
  m: {default: 0.1, min: 0, unit: d-1, meaning: mortality of the predator}
  theta: {default: 0.5, min: 0, meaning: share of eaten prey that becomes predator}
start: {Z: 0.5, F: 1}
define:
  a: a0 + delta_a*R
processes:
  birth: Z -> 2 Z at R*Z
  predation: Z + F -> (1 + theta) F at a*Z*F / (1 + b*Z)
  death: F -> 0 at m*F
vary:
  R: {in: Z, range: [0.2, 1.5], inheritance: clonal, mutation: 0.4949747468305833}
