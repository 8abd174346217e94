# Small populations die by chance. Predators that differ in attack rate catch less on average, as
# intake saturates, and that damps the cycle whose troughs put them at risk. The values are ours.
description: The predator's chance of extinction by t = 60
model: rosenzweig-macarthur
analysis: stochastic
vary:
  a: {in: P, cv: 0.5, inheritance: none}
params: {K: 5, t_end: 60}
sweep:
  a_cv: {from: 0, to: 1.5, num: 7}
  system_size: {from: 5, to: 80, num: 5, log: true}
replicates: 100
record: [extinct_P, extinction_time_P]
plot: {x: a_cv, y: system_size, hue: extinct_P, log: y}
