# Rules for the chapter's words: two diagrams are "similar" if their stable domains share over half
# of their union, and an effect is "small" below 5%. A response accelerates where F/⟨P⟩ rises.
citation: >-
  Morozov (2013), Incorporating complex foraging of zooplankton in models: role of micro- and
  mesoscale processes in macroscale patterns

conclusions:
  sigmoid:
    place: Abstract
    conclusion: >-
      Grazers that follow their food turn a non-sigmoid local response into a sigmoid one for the whole column.
    note: With saturation the effect is weak. The light constants are assumed.
  interference:
    place: Section 3.2
    conclusion: That acceleration weakens, and then stops, as the exponent μ grows.
    note: It weakens but does not stop. Eq. 27 is printed with the wrong sign.
  persistence:
    place: Abstract
    conclusion: Differences in feeding behavior let a population persist under predation in a rich environment.
  lasting:
    place: Section 4.2
    conclusion: The differences must last; if individuals swap them at random, the oscillations grow.

experiments:
  column3a: {config: column-fig3a}
  column3b: {config: column-fig3b}
  column4a: {config: column-fig4a}
  column4b: {config: column-fig4b}
  elasticity: {config: column-elasticity}
  clear_water: {config: column-elasticity, set: {b: 0, mu: 3, attenuation: 0, D: 0}}
  shallow: {config: column-fig4a, set: {H: 5}}
  unmixed: {config: column-fig4a, set: {D: 0}}
  faint_shading: {config: column-fig3a, set: {r0: 1, shading: 1.0e-6}}
  cohorts7a: {config: cohorts-fig7a}
  cohorts7b: {config: cohorts-fig7b}
  cohorts7c: {config: cohorts-fig7c}
  cohorts7d: {config: cohorts-fig7d}
  cohorts7a_curves: {config: cohorts-fig7a-curves}
  cohorts7b_curves: {config: cohorts-fig7b-curves}
  cohorts7c_curves: {config: cohorts-fig7c-curves}
  cohorts7d_curves: {config: cohorts-fig7d-curves}
  cohorts8: {config: cohorts-fig8}
  cohort_cycles: {config: cohorts-cycles}
  equal_cohorts: {config: cohorts-fig7a, set: {a_1: 0.5}}
  condition43: {config: cohorts-fig7c-curves, set: {b: 0}}
  cohorts_plain: {config: cohorts-fig7b, set: {saturation: plain}}
  three_cohorts: {config: cohorts-fig7b, set: {R: [1, 1, 1], a: [1, 0.5, 0.45]}}
  four_cohorts: {config: cohorts-fig7b, set: {R: [1, 1, 1, 1], a: [1, 0.5, 0.45, 0.55]}}

figures:
  - place: Fig. 3a
    caption: >-
      The whole column's response to its mean food, and the linear local response that gives rise
      to it, which is the same for every μ. The light constants are assumed here and in Fig. 4, as is the range of r0.
    experiment: column3a
  - place: Fig. 3b
    caption: The same when the local response saturates, with b = 0.06. The sigmoid start is faint.
    experiment: column3b
  - place: Fig. 4a
    caption: Feeding grazers by depth at μ = 1, for four assumed amounts of food.
    experiment: column4a
  - place: Fig. 4b
    caption: Feeding grazers in the top 25 m at a mean food of 4 µg a litre. The values of μ are taken from Fig. 3.
    experiment: column4b
    plot: {select: {depth: "0:25"}}
  - place: Fig. 7a
    caption: >-
      Regimes and their boundaries for two cohorts with equal birth rates and w = 0.5. The chapter's
      domains 1, 2 and 3 are stable, unbounded and cycle. In all four panels the limits of the axes
      are assumed.
    experiment: cohorts7a
    curves: cohorts7a_curves
  - place: Fig. 7b
    caption: The same when cohorts keep 80% of their offspring.
    experiment: cohorts7b
    curves: cohorts7b_curves
  - place: Fig. 7c
    caption: As Fig. 7a, when the second cohort breeds twice as fast.
    experiment: cohorts7c
    curves: cohorts7c_curves
  - place: Fig. 7d
    caption: As Fig. 7b, when the second cohort breeds twice as fast.
    experiment: cohorts7d
    curves: cohorts7d_curves
  - place: Fig. 8a
    caption: Total prey when the cohorts keep their attack rates. The start and the duration are assumed.
    experiment: cohorts8
    plot: {select: {structuring: genetic}, log: none, title: Fixed differences damp the oscillations}
  - place: Fig. 8b
    caption: The first 400 days of one run in which they swap them at random. It later collapses.
    experiment: cohorts8
    plot:
      select: {structuring: temporal, time: "0:400"}
      log: none
      title: Swapped differences let them grow

claims:
  - place: Section 3.2; Fig. 3a
    claim: A linear local response gives an accelerating overall one
    published: true
    ours: all(diff(elasticity("response", b=0, mu="0.8,1") / elasticity("target_P")) > 0)
    assumed: &light the light constants
    recorded: agrees
    tests: sigmoid
  - place: Section 3.2; Fig. 3b
    claim: A saturating local response gives a sigmoid overall one, which accelerates and then slows
    published: true
    ours: >-
      diff(elasticity("response", b=0.06, mu=1) / elasticity("target_P"))[0] > 0
      > diff(elasticity("response", b=0.06, mu=1) / elasticity("target_P"))[-1]
    assumed: *light
    recorded: agrees
    reason: At μ = 1 the effect is weak, with d ln F / d ln⟨P⟩ at most 1.09.
    tests: sigmoid
  - place: Section 3.2, after Fig. 3
    claim: The acceleration needs little saturation, and is gone at the top of the range of b, 0.2
    published: true
    ours: all(diff(elasticity("response", b=0.2) / elasticity("target_P")) < 0)
    assumed: *light
    recorded: agrees
    tests: sigmoid
  - place: Section 3.2, after Fig. 3
    claim: The acceleration needs μ ≤ 1
    published: true
    ours: all(diff(elasticity("response", b="0,0.06", mu="1.2,1.35") / elasticity("target_P")) <= 0)
    assumed: *light
    recorded: differs
    reason: >-
      At μ = 1.35, d ln F / d ln⟨P⟩ still reaches 2.3 for b = 0 and 1.03 for b = 0.06. For b = 0 the
      chapter's own series, Eqs. 28 and 29, accelerates at every μ.
    tests: interference
  - place: Section 3.2, on interference
    claim: A larger μ weakens the acceleration
    published: true
    ours: all(diff(elasticity("response", b=0, target_P=8) / elasticity("response", b=0, target_P=1)) < 0)
    assumed: *light
    recorded: agrees
    tests: interference
  - place: Section 3.2, on Eq. 27
    claim: With no absorption by water, a large μ (here 3) stops the acceleration
    published: true
    ours: any(diff(clear_water("response") / clear_water("target_P")) < 0)
    recorded: differs
    reason: >-
      The response is a⟨P⟩·(1 + (γH⟨P⟩)²/(12μ) + …), as in the chapter's Eq. 29, and accelerates for
      every μ. Eq. 27 is printed with the wrong sign, which would reverse the test.
    tests: interference
  - place: Section 3.2; Fig. 3b
    claim: The overall response can fall slightly below the local one
    published: true
    ours: any(column3b("response") < column3b("local_response"))
    assumed: the light constants and the range of r0
    recorded: agrees
    reason: >-
      Only for μ = 0.8 and ⟨P⟩ above about 300, far beyond the part that is drawn, and by 0.6% at
      most. The chapter mentions it while discussing a large μ, where we do not find it.
  - place: Section 3.2; Fig. 4a
    claim: More food draws the grazers to the surface
    published: true
    ours: all(diff(column4a("grazers", depth=0)) > 0)
    assumed: *light
    recorded: agrees
  - place: Section 3.2; Fig. 4b
    claim: A larger μ spreads the grazers more evenly (their SD over depth falls)
    published: true
    ours: all(diff(std(column4b("grazers"), axis=1)) < 0)
    assumed: the light constants and the values of μ
    recorded: agrees
    reason: Barely, from 0.939 to 0.930. It is mainly the food that evens out.
  - place: Section 3.2; Fig. 4b
    claim: A larger μ brings the overall response nearer the local one
    published: true
    ours: all(diff(abs(column4b("response") - column4b("local_response"))) < 0)
    assumed: the light constants and the values of μ
    recorded: agrees
  - place: Section 3.2, on depth
    claim: In a shallow column (here 5 m) the overall response is the local one (their largest ratio)
    published: 1
    ours: max(shallow("response") / shallow("local_response"))
    tolerance: 0.05
    basis: &small the chapter gives no figure, and we call an effect small below 5%
    assumed: *light
    recorded: agrees
  - place: Appendix 1, before Eq. 16
    claim: Diffusion is a small term (its largest relative effect on the response, at Fig. 4a's amounts of food)
    published: 0
    ours: max(abs(column4a("response") / unmixed("response") - 1))
    tolerance: 0.05
    basis: *small
    assumed: *light
    recorded: agrees
  - place: Appendix 1, last paragraph
    claim: The stationary profiles are stable
    published: true
    ours: >-
      all(column3a("eig_real") < 0) and all(column3b("eig_real") < 0)
      and all(column4a("eig_real") < 0) and all(column4b("eig_real") < 0)
    assumed: *light
    recorded: agrees
  - place: Appendix 1, last paragraph
    claim: With no carrying capacity, stability needs self-shading above a threshold
    published: true
    ours: not all(faint_shading("eig_real") < 0)
    recorded: differs
    reason: >-
      Tried at b = 0, as in the appendix, with γ = 1e-6, a 500th of its least value in the chapter.
      There γ only scales P, so any γ above 0 is as stable as any other. For b > 0 there is a
      threshold, r0·b/(H·Z0·a).
  - place: Section 4.2, paragraph 1
    claim: Equal cohorts without saturation are neutrally stable, as in Lotka-Volterra
    published: true
    ours: equal_cohorts("regime", b=0) == "neutral"
    recorded: agrees
    tests: persistence
  - place: Section 4.2, paragraph 1
    claim: With any saturation their oscillations grow without limit
    published: true
    ours: all(equal_cohorts("regime")[1:] == "unbounded")
    recorded: agrees
    tests: persistence
  - place: Section 4.2, paragraph 2; Fig. 7
    claim: There are three regimes, and the domain of cycles is the narrowest
    published: true
    ours: >-
      0 < sum(cohorts7b("regime") == "cycle") < sum(cohorts7b("regime") == "stable")
      and sum(cohorts7b("regime") == "cycle") < sum(cohorts7b("regime") == "unbounded")
    assumed: &limits the limits of Fig. 7's axes
    recorded: agrees
  - place: Fig. 7, caption
    claim: The Hopf curves have generalized Hopf points, where folds of cycles start
    published: true
    ours: >-
      any(cohorts7b_curves("end", kind="fold_of_cycles") == "generalized_hopf")
      and any(cohorts7d_curves("end", kind="fold_of_cycles") == "generalized_hopf")
    recorded: agrees
  - place: Section 4.2, paragraph 2
    claim: An unstable cycle surrounds the stable equilibrium
    published: true
    ours: >-
      min(cohort_cycles("b", kind="cycle", stability="unstable"))
      < min(cohort_cycles("b", kind="hopf"))
    recorded: agrees
    reason: Tried on the slice of Fig. 7b at a_1 = 2.
  - place: Section 4.2, paragraph 2
    claim: An unstable cycle encloses the stable one
    published: true
    ours: >-
      min(cohort_cycles("prey_max", kind="cycle", stability="unstable"))
      > max(cohort_cycles("prey_max", kind="cycle", stability="stable"))
    recorded: agrees
    reason: Tried on the same slice.
  - place: Section 4.2, paragraph 3
    claim: Without saturation, any difference in attack rates stabilises cohorts with equal birth rates
    published: true
    ours: all((cohorts7a("regime", b=0) == "stable") | (abs(cohorts7a("a_1") - 0.5) < 1e-9))
    recorded: agrees
    tests: persistence
  - place: Section 4.2, paragraph 3
    claim: Cohorts that keep more of their offspring have a smaller stable domain
    published: true
    ours: >-
      mean(cohorts7b("regime") == "stable") * max(cohorts7b("b"))
      < mean(cohorts7a("regime") == "stable") * max(cohorts7a("b"))
    assumed: *limits
    recorded: agrees
  - place: Section 4.2, paragraph 4
    claim: Unequal birth rates shrink the domains of persistence
    published: true
    ours: >-
      mean(cohorts7c("regime") != "unbounded") * max(cohorts7c("b"))
      < mean(cohorts7a("regime") != "unbounded") * max(cohorts7a("b"))
      and mean(cohorts7d("regime") != "unbounded") * max(cohorts7d("b"))
      < mean(cohorts7b("regime") != "unbounded") * max(cohorts7b("b"))
    assumed: *limits
    recorded: agrees
  - place: Section 4.2, paragraphs 4 and 5
    claim: Without saturation, the equilibrium is stable whenever the faster breeder is the less vulnerable
    published: true
    ours: >-
      all(cohorts7c("regime", b=0, a_1="0.5:2") == "stable")
      and all(cohorts7d("regime", b=0, a_1="0.5:2") == "stable")
    recorded: agrees
  - place: Section 4.2, paragraph 4
    claim: If the faster breeder is slightly the more vulnerable, oscillations grow without limit
    published: true
    ours: >-
      all(cohorts7c("regime", a_1="0.45:0.5")[:, 1:] == "unbounded")
      and all(cohorts7d("regime", a_1="0.45:0.5")[:, 1:] == "unbounded")
    assumed: that slightly means by up to 10%
    recorded: agrees
    reason: Tried for b > 0.
  - place: Section 4.2, paragraph 4
    claim: If it is much the more vulnerable, stability returns
    published: true
    ours: >-
      any(cohorts7c("regime", a_1="0.05:0.45") == "stable")
      and any(cohorts7d("regime", a_1="0.05:0.45") == "stable")
    recorded: agrees
  - place: Section 4.2, paragraph 5
    claim: More saturation needs a larger difference in attack rates
    published: true
    ours: >-
      0.5 < min(where(cohorts7c("regime", b=0.01, a_1="0.5:2") == "stable", cohorts7c("a_1", a_1="0.5:2"), 3))
      < min(where(cohorts7c("regime", b=0.05, a_1="0.5:2") == "stable", cohorts7c("a_1", a_1="0.5:2"), 3)) < 3
    recorded: agrees
  - place: Appendix 2, Eq. 43
    claim: In Fig. 7c at b = 0, stability is lost at a_1 = a_2·√(R_1/R_2)
    published: 0.353553
    ours: min(condition43("a_1", kind="hopf"))
    tolerance: 0.000001
    basis: the condition is exact, and is given here to six decimals
    recorded: agrees
  - place: Appendix 2, Eq. 43
    claim: It is regained at a_1 = a_2
    published: 0.5
    ours: max(condition43("a_1", kind="hopf"))
    tolerance: 0.000001
    basis: the condition is exact, and is given here to six decimals
    recorded: agrees
  - place: Section 4.2; Fig. 8a
    claim: Fixed differences damp the oscillations
    published: true
    ours: >-
      all(diff([ptp(cohorts8("prey", structuring="genetic", time="0:200")),
      ptp(cohorts8("prey", structuring="genetic", time="900:1100")),
      ptp(cohorts8("prey", structuring="genetic", time="1800:2000"))]) < 0)
    assumed: &start the start, and a_2 = 0.6 where the caption also has 0.5
    recorded: agrees
    tests: persistence
  - place: Section 4.2; Fig. 8b
    claim: Swapped differences let them grow until prey fall very low (under a thousandth of the start), in all three runs
    published: true
    ours: >-
      all(min(cohorts8("prey", structuring="temporal", replicate="all"), axis=1)
      < 0.001 * cohorts8("prey", structuring="temporal", time=0))
    assumed: *start
    recorded: agrees
    tests: lasting
  - place: Section 4.2, on more cohorts
    claim: Three cohorts give the same three regimes, with stability on both sides of equal attack rates
    published: true
    ours: >-
      any(three_cohorts("regime") == "cycle") and all(three_cohorts("regime", a_1=0.5, b="0.02:0.15") == "unbounded")
      and three_cohorts("regime", a_1=0.1, b=0.005) == "stable" and three_cohorts("regime", a_1=2, b=0.005) == "stable"
    assumed: Fig. 7b with a third cohort of attack rate 0.45
    recorded: agrees
    tests: persistence
  - place: Section 4.2, on more cohorts
    claim: So do four
    published: true
    ours: >-
      any(four_cohorts("regime") == "cycle") and all(four_cohorts("regime", a_1=0.5, b="0.02:0.15") == "unbounded")
      and four_cohorts("regime", a_1=0.1, b=0.005) == "stable" and four_cohorts("regime", a_1=2, b=0.005) == "stable"
    assumed: Fig. 7b with further cohorts of attack rates 0.45 and 0.55
    recorded: agrees
    tests: persistence
  - place: Section 4.1, after Eq. 13
    claim: Saturation without the weights gives a similar diagram
    published: true
    ours: >-
      sum((cohorts_plain("regime") == "stable") & (cohorts7b("regime") == "stable"))
      > 0.5 * sum((cohorts_plain("regime") == "stable") | (cohorts7b("regime") == "stable"))
    assumed: *limits
    recorded: agrees
    reason: Tried on Fig. 7b. Similar means that the stable domains share over half of their union.
