# The predator's attack rate evolves by Lande's equation (Lande 1976, Natural selection and random
# genetic drift in phenotypic evolution). A keener hunter also dies sooner, so the mean settles.
# The cost and all the values are ours.
description: A predator whose attack rate evolves
parameters:
  r: {default: 1, min: 0, meaning: growth rate of the prey}
  K: {default: 4, min: 0, meaning: carrying capacity}
  a: {default: 1, min: 0, meaning: attack rate}
  h: {default: 0.5, min: 0, meaning: handling time}
  e: {default: 0.5, min: 0, meaning: predators made from a unit of prey}
  m: {default: 0.25, min: 0, meaning: death rate of a predator that does not hunt}
  cost: {default: 0.1, min: 0, meaning: deaths for each unit of attack rate}
  t_end: 200
start: {N: 1, P: 0.5}
processes:
  birth: N -> 2 N at r*N
  crowding: N -> 0 at r*N^2/K
  predation: N + P -> (1 + e) P at a*N*P / (1 + h*a*N)
  death: P -> 0 at (m + cost*a)*P
vary:
  a: {in: P, cv: 0.3, inheritance: quantitative, heritability: 0.3}
