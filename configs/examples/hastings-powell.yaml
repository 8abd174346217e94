# Hastings & Powell (1991), Chaos in a three-species food chain, in their scaled form. They vary b1
# from 2 to 6.2, and at 3 the orbit is their "teacup". The start is ours, and we could not check
# the values against the paper itself.
description: Chaos in a food chain of three species
parameters:
  a1: {default: 5, min: 0, meaning: attack rate of the consumer}
  b1: {default: 3, min: 0, meaning: saturation of the consumer}
  a2: {default: 0.1, min: 0, meaning: attack rate of the top predator}
  b2: {default: 2, min: 0, meaning: saturation of the top predator}
  d1: {default: 0.4, min: 0, meaning: death rate of the consumer}
  d2: {default: 0.01, min: 0, meaning: death rate of the top predator}
  t_end: 1000
  samples: 4001
start: {x: 0.8, y: 0.2, z: 8}
define:
  grazing: a1*x*y / (1 + b1*x)
  predation: a2*y*z / (1 + b2*y)
equations:
  dx/dt: x*(1 - x) - grazing
  dy/dt: grazing - predation - d1*y
  dz/dt: predation - d2*z
