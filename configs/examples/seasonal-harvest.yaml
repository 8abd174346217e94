# Logistic growth with seasons and a yearly harvest: the model of Zhang, Shuai & Wang (2003),
# Optimal impulsive harvesting policy for single population, with a growth rate that varies. The
# values are ours, and we could not check the model against the paper itself. The stock lasts only
# while the share is below 1 - exp(-r), which is 0.70 here.
description: A seasonal stock with a yearly harvest
parameters:
  r: {default: 1.2, unit: yr-1, meaning: mean growth rate}
  K: {default: 100, min: 0, meaning: carrying capacity}
  swing: {default: 0.8, min: 0, max: 1, meaning: strength of the seasons}
  share: {default: 0.4, min: 0, max: 1, meaning: share of the stock that a harvest takes}
  opening: {default: 0.75, min: 0, unit: yr, meaning: time of the first harvest}
  t_end: 10
  forcing_period: 1
start: {N: K}
define:
  growth: r*(1 + swing*sin(2*pi*t))
equations:
  dN/dt: growth*N*(1 - N/K)
pulses:
  harvest: {every: 1, first: opening, set: {N: (1 - share)*N}}
