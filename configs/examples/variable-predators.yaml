# Rosenzweig & MacArthur's (1963) model, with predators that differ in attack rate. Their response
# saturates, so variation lowers the mean intake, and cycles need a richer habitat. Okuyama (2008),
# Individual behavioral variation in predator-prey models, makes this argument; we could not check
# it against the paper itself. The values are ours.
description: Variation among predators calms the paradox of enrichment
parameters:
  r: {default: 1, min: 0, meaning: growth rate of the prey}
  K: {default: 4, min: 0, meaning: carrying capacity}
  a: {default: 1, min: 0, meaning: attack rate}
  h: {default: 0.5, min: 0, meaning: handling time}
  e: {default: 0.5, min: 0, meaning: predators made from a unit of prey}
  m: {default: 0.4, min: 0, meaning: death rate of the predator}
start: {N: 1, P: 0.5}
processes:
  birth: N -> 2 N at r*N
  crowding: N -> 0 at r*N^2/K
  predation: N + P -> (1 + e) P at a*N*P / (1 + h*a*N)
  death: P -> 0 at m*P
vary:
  a: {in: P, cv: 0.5}
analysis: regime
sweep:
  a_cv: {from: 0, to: 1, num: 21}
  K: {from: 4, to: 6, num: 21}
