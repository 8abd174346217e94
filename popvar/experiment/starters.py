"""Commented typed models to start from."""

_PARAMETERS = """\
# Check it with `popvar models FILE`, and run it with `popvar run FILE --plot`.
description: A predator and its prey

# Defaults, which --set and --axis change. Rows of [time, value], or the name of their CSV file,
# may stand for any number.
parameters:
  r: 1
  K: {default: 4, min: 0, unit: mg/L, meaning: carrying capacity}
  a: 1
  h: 0.5
  e: 0.5
  m: 0.4
  t_end: 100  # a run setting, like samples, rtol, atol and max_steps

# The states, each with a number or an expression of parameters. --set N_start=2 changes one.
start: {N: 1, P: 0.5}

# Names for parts of the model, in any order. Write every product with *. There are also + - / ^,
# the time t, if(test, a, b), and functions such as exp, log, sqrt, min, max, mod and sin.
define:
  intake: a*N / (1 + h*a*N)
"""

_EQUATIONS = """
# For a map write N(t+1): ..., and `steps` in place of t_end. A map may draw, as with rnorm(0, 1).
equations:
  dN/dt: r*N*(1 - N/K) - intake*P
  dP/dt: e*intake*P - m*P
"""

_PROCESSES = """
# Who takes part -> who is left, at the total rate. A coefficient is a number or an expression in
# brackets, and 0 is nobody.
processes:
  birth: N -> 2 N at r*N
  crowding: N -> 0 at r*N^2/K
  predation: N + P -> (1 + e) P at intake*P
  death: P -> 0 at m*P
"""

_OPTIONS = """
# Recorded like states.
outputs:
  total: N + P

# pulses:
#   harvest: {every: 7, first: 7, set: {N: 0.5*N}}
#   stocking: {at: [10, 25], set: {P: P + 1}}
"""

STARTERS = {
    "equations": _PARAMETERS + _EQUATIONS + _OPTIONS,
    "processes": _PARAMETERS + _PROCESSES + _OPTIONS,
}
