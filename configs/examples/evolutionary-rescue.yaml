# After Gomulkiewicz & Holt (1995), When does evolution by natural selection prevent extinction?
# The environment has changed, and the population shrinks until its trait nears the new optimum, or
# it dies out first. The rates and values are ours; we could not check them against the paper.
description: Evolutionary rescue after a sudden change
parameters:
  z: {default: 0, meaning: trait}
  optimum: {default: 2.5, meaning: best trait in the new environment}
  cost: {default: 0.1, min: 0, meaning: deaths for the squared distance from the optimum}
  b: {default: 1, min: 0, meaning: birth rate}
  d: {default: 0.6, min: 0, meaning: death rate at the optimum}
  crowding: {default: 0.25, min: 0, meaning: deaths for each unit of density}
  system_size: 100
  t_end: 50
  samples: 201
start: {N: 1}
processes:
  birth: N -> 2 N at b*N
  death: N -> 0 at (d + cost*(z - optimum)^2 + crowding*N)*N
vary:
  z: {in: N, sd: 0.7, inheritance: quantitative, heritability: 0.5}
analysis: stochastic
replicates: 200
