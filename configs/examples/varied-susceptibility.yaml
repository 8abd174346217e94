# An SIR epidemic takes the most susceptible first, and so stops sooner if people differ. With a
# gamma law, S ends where S = S(0)·(1 + β·cv²·(1 − S)/γ)^(−1/cv²). See Novozhilov (2008), On the
# spread of epidemics in a closed heterogeneous population; we could not check it against the paper
# itself. The values are ours.
description: An epidemic among people who differ in susceptibility
parameters:
  beta: {default: 2.5, min: 0, meaning: susceptibility}
  gamma: {default: 1, min: 0, meaning: recovery rate}
  t_end: 30
start: {S: 0.999, I: 0.001, R: 0}
processes:
  infection: S + I -> 2 I at beta*S*I
  recovery: I -> R at gamma*I
vary:
  beta: {in: S, cv: 1, distribution: gamma, inheritance: none}
