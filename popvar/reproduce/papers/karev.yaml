# The map has no randomness, so a tolerance is half the last published digit unless it says otherwise.
citation: Karev, Novozhilov & Berezovskaya (2008), Modeling the dynamics of inhomogeneous natural rotifer populations under toxicant exposure

conclusions:
  transient:
    place: Abstract; Section 5
    conclusion: >-
      A varied population passes through the regimes of the uniform one, the more slowly the less it varies.
  variance:
    place: Section 5
    conclusion: The mean trait does not decide a population's fate; too little variance can end in extinction.
    note: Survival grows likelier with variance, but the map is chaotic and most starts have no single threshold.
  least:
    place: Abstract; Section 5
    conclusion: The final state is set by the least possible value of the trait.

experiments:
  karev_fig1a: {config: karev-fig1a}
  karev_fig1a_curves: {config: karev-fig1a-curves}
  karev_fig1b: {config: karev-fig1b}
  karev_fig2: {config: karev-fig2}
  karev_fig3: {config: karev-fig3}
  karev_fig4: {config: karev-fig4}
  karev_survival: {config: karev-survival}
  karev_beta: {config: karev-beta, set: {record: [extinct, N, mean_f]}}
  karev_flips: {config: karev-fig1a-curves, set: {gamma: 0.046}}
  karev_gamma_044: {config: karev-fig1b, set: {gamma: 0.044, record: [regime]}}
  karev_domain_i: {config: karev-survival, set: {mean: 6, variance: 0, record: [final_N]}}
  karev_domain_ii: {config: karev-survival, set: {mean: 2, variance: 0, record: [final_N]}}
  karev_domain_iv: {config: karev-survival, set: {mean: 4.3, variance: 0, record: [final_N]}}
  karev_allee: {config: karev-fig4, set: {mean: 2, variance: 0, N0: 0.04}}
  karev_least_a: {config: karev-fig3, set: {variance: 0.054, a_min: 0.5, steps: 1000000, record: [final_N]}}

figures:
  - place: Fig. 1a
    caption: >-
      The homogeneous map over a and γ. In domain II a population reaches a stable size unless it starts
      too small. The lines are traced by continuation. The limits of the axes are assumed.
    experiment: karev_fig1a
    curves: karev_fig1a_curves
  - place: Fig. 1b
    caption: The sizes that the homogeneous map settles on at γ = 0.046, by a. The limits of a are assumed.
    experiment: karev_fig1b
  - place: Fig. 2
    caption: The mean of f = exp(−a) under selection, from Gamma laws of mean 6 and four variances. The duration is assumed.
    experiment: karev_fig2
  - place: Fig. 3a
    caption: >-
      Population size at γ = 0.046, from mean 5.4 and variance 0.054. Selection lowers a, so the run passes
      through Fig. 1b from right to left. N0 = 0.1 and the durations are assumed.
    experiment: karev_fig3
    plot: {select: {variance: 0.054, step: "0:300"}, log: none, title: ""}
  - place: Fig. 3b
    caption: The same with variance 0.0108.
    experiment: karev_fig3
    plot: {select: {variance: 0.0108, step: "0:1500"}, log: none, title: ""}
  - place: Fig. 3c
    caption: The same with variance 0.0054.
    experiment: karev_fig3
    plot: {select: {variance: 0.0054, step: "0:3000"}, log: none, title: ""}
  - place: Fig. 3d
    caption: The same with variance 0.00108.
    experiment: karev_fig3
    plot: {select: {variance: 0.00108, step: "0:15000"}, log: none, title: ""}
  - place: Fig. 4
    caption: >-
      At γ = 0.044 and mean 5.2, variance 0.035 crosses domain IV and 0.026 dies in it. The paper gives no
      initial size; N0 = 0.13 was chosen because it gives these two outcomes.
    experiment: karev_fig4
  - place: Beyond Fig. 4
    caption: >-
      Not in the paper: the fate in Fig. 4's setting over variance and initial size. Survival grows likelier
      with variance, but switches back and forth along both axes.
    experiment: karev_survival

claims:
  - place: Fig. 1a, caption
    claim: Boundary 1 is γ = 1/(4a); the largest relative gap along our fold curve
    published: 0
    ours: max(abs(4 * karev_fig1a_curves("mean", kind="fold") * karev_fig1a_curves("gamma", kind="fold") - 1))
    tolerance: 0.001
    basis: &traced the formula is exact, and traced curves are good to 0.1%
    recorded: agrees
  - place: Fig. 1a, caption
    claim: Boundary 2 is γ = (a − 2)/(4(a − 1)²); the largest relative gap along our flip curve
    published: 0
    ours: >-
      max(abs((karev_fig1a_curves("mean", kind="flip") - 2) / (4 * (karev_fig1a_curves("mean", kind="flip") - 1) ** 2)
      / karev_fig1a_curves("gamma", kind="flip") - 1))
    tolerance: 0.001
    basis: *traced
    recorded: agrees
  - place: Section 2
    claim: In domains I and IV every start dies (γ = 0.044, a = 6 and 4.3, 261 starts each)
    published: true
    ours: all(karev_domain_i("final_N") == 0) and all(karev_domain_iv("final_N") == 0)
    recorded: agrees
  - place: Section 2
    claim: Domain II is bistable; at a = 2, starts from 0.07 to 0.2 reach one size and a start of 0.04 dies
    published: true
    ours: min(karev_domain_ii("final_N")) > 0 and ptp(karev_domain_ii("final_N")) < 1e-9 and karev_allee("final_N") == 0
    recorded: agrees
  - place: Section 2; Fig. 1b
    claim: As a rises, periods 1, 2, 4 and 8 appear in turn, and then chaos
    published: true
    ours: >-
      argmax(karev_fig1b("period") == 1) < argmax(karev_fig1b("period") == 2) < argmax(karev_fig1b("period") == 4)
      < argmax(karev_fig1b("period") == 8) < argmax(karev_fig1b("lyapunov") > 0.05)
    recorded: agrees
    reason: Chaos is taken as a Lyapunov exponent above 0.05, three times the scatter of its estimate.
  - place: Section 4; Fig. 2
    claim: The smaller the variance, the lower the mean of f at every later step
    published: true
    ours: all(diff(karev_fig2("mean_f", step="1:3000"), axis=0) < 0)
    recorded: agrees
    tests: transient
  - place: Section 4; Fig. 2
    claim: The mean of f has its inflection at t = (k − 1)/2 − s, here for variance 0.06 (k = 600, s = 100)
    published: 199.5
    ours: argmax(diff(karev_fig2("mean_f", variance=0.06))) + 0.5
    tolerance: 0.5
    basis: &step half a step, as we take the middle of the steepest one
    recorded: agrees
  - place: Section 4; Fig. 2
    claim: The inflection for variance 0.012 (k = 3000, s = 500)
    published: 999.5
    ours: argmax(diff(karev_fig2("mean_f", variance=0.012))) + 0.5
    tolerance: 0.5
    basis: *step
    recorded: agrees
  - place: Section 4, on Fig. 3
    claim: The line γ = 0.046 misses domain IV
    published: true
    ours: not any(karev_fig1b("regime") == "IV")
    recorded: agrees
  - place: Section 4, on Fig. 3
    claim: The lower flip point in a, at γ = 0.046
    published: 2.32
    ours: min(karev_flips("mean", kind="flip"))
    tolerance: 0.005
    basis: &digit half the last published digit
    recorded: agrees
  - place: Section 4, on Fig. 3
    claim: The upper flip point in a, at γ = 0.046
    published: 5.11
    ours: max(karev_flips("mean", kind="flip"))
    tolerance: 0.005
    basis: *digit
    recorded: agrees
  - place: Section 4, on Fig. 3
    claim: The step at which Fig. 3a's mean of a reaches the lower flip
    published: 132
    ours: sum(karev_fig3("mean_a", variance=0.054) > min(karev_flips("mean", kind="flip"))) - 1
    tolerance: 0.5
    basis: *digit
    recorded: agrees
    reason: We take the last step before the crossing, which itself is at t = 132.6.
    tests: transient
  - place: Section 4, on Fig. 3
    claim: The step at which Fig. 3a's mean of a reaches the upper flip
    published: 5
    ours: sum(karev_fig3("mean_a", variance=0.054) > max(karev_flips("mean", kind="flip"))) - 1
    tolerance: 0.5
    basis: *digit
    recorded: agrees
    reason: We take the last step before the crossing, which itself is at t = 5.6.
    tests: transient
  - place: Section 4, on Fig. 3
    claim: The bifurcation is delayed; in Fig. 3a N still goes up and down at every step from 133 to 143
    published: true
    ours: all(abs(diff(sign(diff(karev_fig3("N", variance=0.054, step="133:143"))))) == 2)
    assumed: &start the initial size, N0 = 0.1
    recorded: agrees
    tests: transient
  - place: Section 4, on Fig. 3
    claim: All four populations survive, and the smaller the variance, the later N stops oscillating
    published: true
    ours: >-
      all(karev_fig3("extinct") == "no")
      and all(diff(max(where(diff(karev_fig3("N"), axis=1) < 0, karev_fig3("step")[1:], 0), axis=1)) > 0)
    assumed: *start
    recorded: agrees
    tests: transient
  - place: Section 4, on Fig. 3
    claim: With a least a of 0, growth does not level off; Fig. 3a gains no less in its last 5,000 steps than in the 5,000 before, to 1%
    published: true
    ours: >-
      karev_fig3("N", variance=0.054, step=15000) - karev_fig3("N", variance=0.054, step=10000)
      > 0.99 * (karev_fig3("N", variance=0.054, step=10000) - karev_fig3("N", variance=0.054, step=5000)) > 0
    recorded: agrees
    tests: least
  - place: Section 4, on Fig. 4
    claim: At γ = 0.044 the way down from a = 5.2 crosses domain IV
    published: true
    ours: any(karev_gamma_044("regime", mean="1:5.2") == "IV") and karev_gamma_044("regime", mean=5.2) != "IV"
    recorded: agrees
  - place: Fig. 4a
    claim: With variance 0.035 the population survives
    published: true
    ours: karev_fig4("extinct", variance=0.035) == "no"
    assumed: &chosen N0 = 0.13, chosen to give Fig. 4's two outcomes
    recorded: agrees
    reason: Only about 15% of starts from 0.07 to 0.2 survive at this variance.
    tests: variance
  - place: Fig. 4b
    claim: With variance 0.026 the population dies
    published: true
    ours: karev_fig4("extinct", variance=0.026) == "yes"
    assumed: *chosen
    recorded: agrees
    reason: About 94% of starts from 0.07 to 0.2 die at this variance.
    tests: variance
  - place: Section 4, on Fig. 4
    claim: A start has one threshold variance, with survival above it and extinction below (asked of most of 261 starts)
    published: true
    ours: mean(all(diff(where(karev_survival("extinct") == "no", 1, 0), axis=0) >= 0, axis=0)) > 0.5
    recorded: differs
    reason: >-
      The orbit is chaotic as it crosses domain IV, so its fate switches back and forth as the variance rises.
      What rises is the share of starts that survive. Only 13% of starts never switch back, and that counts those that always die.
    tests: variance
  - place: Section 5
    claim: Less variance makes the passage more dangerous; the share of starts that die falls over variances 0.01, 0.026, 0.035, 0.052 and 0.1
    published: true
    ours: all(diff(mean(karev_survival("extinct", variance="0.01,0.026,0.035,0.052,0.1") == "yes", axis=1)) < 0)
    assumed: starts spread evenly from 0.07 to 0.2
    recorded: agrees
    tests: variance
  - place: Section 4, last paragraph
    claim: Under a Beta law the mean of f is (α + t)/(α + β + t), here for α = 20, β = 4100 and t = 880
    published: 0.18
    ours: karev_beta("mean_f", step=880)
    tolerance: 1.0e-9
    basis: the formula is exact, so only rounding is allowed for
    recorded: agrees
  - place: Section 4, last paragraph
    claim: A Beta law behaves as the Gamma law does, with oscillations that give way to smooth growth
    published: true
    ours: >-
      karev_beta("extinct") == "no" and sum(diff(karev_beta("N", step="0:1000")) < 0) > 10
      and all(diff(karev_beta("N", step="1000:2000")) > 0)
    assumed: the Beta law's shapes and the initial size
    recorded: agrees
    tests: transient
  - place: Section 5
    claim: In the end N is within 1% of the homogeneous map's fixed point at the least a (0.5, after a million steps)
    published: true
    ours: abs(karev_least_a("final_N") / ((1 + sqrt(1 - 4 * 0.5 * 0.046)) / (2 * 0.5)) - 1) < 0.01
    recorded: agrees
    tests: least
