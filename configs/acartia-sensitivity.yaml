# Which of the constants in Richmond, Rose & Breitburg (2013), Individual variability and
# environmental conditions: effects on zooplankton cohort dynamics, decide the growth rate?
# The paper gives no uncertainties, so the ranges are assumed: about 10% either side of each value.
model: richmond-acartia
description: What decides the growth rate

params:
  individuals: 2000
  mortality_curve: dome

sweep:
  cv: [0, 0.5]

sample:
  design: saltelli      # gives Sobol indices; `popvar sensitivity` always takes it
  num: 1024
  params:
    I_max: {from: 1.09, to: 1.33}
    alpha: {from: 0.0061, to: 0.0074}
    beta1: {from: 0.119, to: 0.145}
    beta2: {from: 0.119, to: 0.145}
    theta: {from: 0.765, to: 0.935}
    gamma: {from: 0.454, to: 0.554}
    kappa: {from: 0.853, to: 0.879}   # 10% either side of the molt's share, 1 - kappa
    q10: {from: 1.8, to: 2.2}
    initial_weight: {from: 0.18, to: 0.22}
    egg_weight: {from: 0.0315, to: 0.0385}
    hatch_fraction: {from: 0.45, to: 0.55}
    mortality_level: {from: 0.118, to: 0.145}   # around `low`, which as a name would be
                                                # fitted anew to each draw's constants

replicates: 2
seed: 1
record: [lambda_euler_lotka]
