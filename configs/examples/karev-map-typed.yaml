# The built-in karev-map at its defaults, as a text to change. From Karev, Novozhilov &
# Berezovskaya (2008), Modeling the dynamics of inhomogeneous natural rotifer populations under
# toxicant exposure. The SD is the root of the variance 0.054. Selection soon goes further into the
# law's tail than nodes can follow, so for long runs use the built-in model's closed forms.
description: Rotifer clones under a toxicant, with an Allee effect
parameters:
  a: {default: 5.4, min: 0, meaning: environmental press}
  gamma: {default: 0.046, min: 0, meaning: strength of the Allee effect}
  steps: 60
start: {N: 0.1}
equations:
  N(t+1): N*exp(-a + 1/N - gamma/N^2)
vary:
  a: {in: N, sd: 0.232379000772445, distribution: gamma, inheritance: clonal}
