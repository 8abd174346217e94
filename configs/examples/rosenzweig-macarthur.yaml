# Rosenzweig & MacArthur (1963), Graphical representation and stability conditions of
# predator-prey interactions. The values are ours. Raising K past 14/3 turns the equilibrium into a
# cycle: the paradox of enrichment (Rosenzweig 1971).
description: Logistic prey and a predator that saturates
parameters:
  r: {default: 1, min: 0, meaning: growth rate of the prey}
  K: {default: 4, min: 0, meaning: carrying capacity}
  a: {default: 1, min: 0, meaning: attack rate}
  h: {default: 0.5, min: 0, meaning: handling time}
  e: {default: 0.5, min: 0, meaning: predators made from a unit of prey}
  m: {default: 0.4, min: 0, meaning: death rate of the predator}
start: {N: 1, P: 0.5}
define:
  intake: a*N / (1 + h*a*N)
processes:
  birth: N -> 2 N at r*N
  crowding: N -> 0 at r*N^2/K
  predation: N + P -> (1 + e) P at intake*P
  death: P -> 0 at m*P
