# Ricker (1954), Stock and recruitment, with good and bad years and a whole number of recruits.
# The values are ours. Try --set replicates=100, or --set K=10 for extinctions.
description: Ricker's map with environmental and demographic noise
parameters:
  r: {default: 1.5, meaning: growth rate}
  K: {default: 100, min: 0, meaning: carrying capacity}
  sigma: {default: 0.2, min: 0, meaning: SD of the growth rate between years}
  steps: 60
start: {N: K/10}
define:
  weather: rnorm(0, sigma)  # drawn once a step
equations:
  N(t+1): rpois(N*exp(r*(1 - N/K) + weather))
