# Tolerances are half the last published digit plus two standard errors. Between two means of 20
# replicates those are 0.632 SD. The SD is binomial for survival, and the paper's own bound for λ (2%)
# and eggs (4%). A ratio of two such means gets √2 times the relative error.
# "About" allows 10%. "Little effect" and "similar" mean a change of under 20%, and "no effect" under 5%.
citation: "Richmond, Rose & Breitburg (2013), Individual variability and environmental conditions: effects on zooplankton cohort dynamics"

conclusions:
  growth:
    place: Abstract
    conclusion: Under high mortality, variability raises the population growth rate λ.
    note: >-
      The direction holds by both of our measures. The sizes mostly fall short, and the published λ cannot be a daily
      factor.
  no_growth:
    place: Results, Expt 1
    conclusion: Under low mortality, variability leaves λ unchanged.
    note: The true daily growth factor rises by about 20%. The paper's stage matrix misses that.
  eggs:
    place: Abstract
    conclusion: Variability raises egg production under both high and low mortality, and more under high.
  survival:
    place: Abstract
    conclusion: Variability has little effect on survival to maturity.
    note: >-
      Only if “little” allows 20%. Survival falls by about 15% under low mortality, and rises by 5 to 15% under high.
  makeup:
    place: Abstract
    conclusion: Under high mortality, correlated traits give more eggs and a higher λ than random ones.
  poor:
    place: Abstract
    conclusion: Variability matters more in poor conditions.
  curve:
    place: Abstract
    conclusion: Variability matters more under some types of size-dependent mortality than under others.
    note: >-
      The decreasing and dome curves gain most eggs, but our increasing curve gains too. All three are reconstructed.

inferred:
  set: {reading: inferred}
  about: >-
    The text reading follows the paper's text. The inferred reading (reading: inferred) has the rules that the
    authors' program probably had. They were picked from about 120 combinations, and four numbers of its mortality
    curves were fitted, on Table A2 and the numbers at CV 0. Those claims are marked “chosen on it”, and their
    agreement validates nothing. The other numbers are the test, and agree far less often. Even they are not wholly
    unseen: some are ratios to a number at CV 0, and both readings' halving of the eggs and form of the dome were
    picked with the published egg counts in view.

experiments:
  expt1: {config: expt1}
  expt2: {config: expt2}
  expt3: {config: expt3}
  expt1_a2: {config: expt1, set: {cv: 0.25, mortality_curve: constant, mortality_level: 0.114}}
  acartia_logistic: {config: acartia-logistic}
  acartia_fluctuating: {config: acartia-fluctuating, set: {temperature: 24, food: 1000}}
  acartia_kappa: {config: acartia-kappa, set: {temperature: 24, food: 1000}}

figures:
  - place: Fig. 1
    caption: >-
      The daily mortality rate z by length. We did not have the paper's figure: the three sloping shapes are our
      reconstruction, and the dome was picked for its egg counts. Each is scaled by the paper's rule that 10% mature,
      but for the inferred reading's high decreasing and low dome-shaped mortality, which are fitted.
    experiment: expt1
    plot: {y: [mortality_rate], x: length, hue: mortality_curve, col: mortality_level, select: {cv: 0, length: "0.2:1.5"}, ylim: "0:", title: Mortality curves}
  - place: Fig. 2
    caption: >-
      One run: an animal's length and body carbon, and the cohort's survivors and daily eggs. The paper names
      no treatment, so we take Table A2's. Its last panel is per individual; ours is for all 10,000.
    experiment: expt1_a2
    plot: {y: [animal_length, alive, animal_weight, daily_eggs], select: {animal: 1, replicate: 0}, log: none, title: A typical run}
  - place: Fig. 3
    caption: Experiment 1. Survival to maturity and total eggs by CV, as means of 20 replicates, on the curves of our Fig. 1. Each panel has its own scale.
    experiment: expt1
  - place: Fig. 4, traits
    caption: Experiment 1. The mean traits of the animals that mature, at 18 °C.
    experiment: expt1
    plot: {y: [mean_I_max, mean_alpha, mean_beta1], hue: mortality_curve, col: mortality_level, title: Traits of the animals that mature}
  - place: Fig. 4, maturity
    caption: Their mean age and length at the last molt.
    experiment: expt1
    plot: {y: [age_at_maturity, length_at_maturity], hue: mortality_curve, col: mortality_level, title: Age and length at maturity}
  - place: Fig. 5
    caption: Experiment 1. The cohort's eggs on each day, for each CV, curve and mortality level.
    experiment: expt1
    plot: {y: [daily_eggs], x: day, hue: cv, row: mortality_curve, col: mortality_level, log: none, title: Daily egg production}
  - place: Fig. 6
    caption: >-
      Experiment 1. lambda_paper (above) mixes hourly and daily rows as Table A2 does, and is the one to compare
      with the paper. lambda_euler_lotka (below) is the cohort's true daily growth factor.
    experiment: expt1
    plot: {y: [lambda_paper, lambda_euler_lotka], hue: mortality_curve, col: mortality_level, title: Population growth}
  - place: Fig. 7, low mortality
    caption: >-
      Experiment 2. Random against correlated traits. lambda_paper is the one to compare with the paper, and
      lambda_euler_lotka the true daily growth factor.
    experiment: expt2
    plot: {select: {mortality_level: low}}
  - place: Fig. 7, high mortality
    caption: The same under high mortality.
    experiment: expt2
    plot: {select: {mortality_level: high}}
  - place: Fig. 8, favorable
    caption: >-
      Experiment 3. Favorable conditions: 24 °C and food 1000. lambda_paper is the one to compare
      with the paper, and lambda_euler_lotka the true daily growth factor. The paper's caption speaks of
      four environments; we run the two of its Methods.
    experiment: expt3
    plot: {select: {environment: favorable}, title: Variability and the environment}
  - place: Fig. 8, poor
    caption: The same at 12 °C and food 500, on scales of their own. The growth rates leave out runs in which they do not exist.
    experiment: expt3
    plot: {select: {environment: poor}, title: Variability and the environment}

tables:
  - place: Table A2
    caption: >-
      The stage matrix at CV 0.25 and a constant mortality of 0.114 a day: our means of 20 runs, and the paper's one run.
      D is in days, over all that complete the stage (text) or enter it (inferred), or over those that go on to mature.
      σ, γ, P and G are hourly for juveniles and daily for the adult, C6.
    experiment: expt1_a2
    variables: [stage_duration, stage_duration_of_adults, stage_survival, stage_molting, stage_P, stage_G, stage_F]
    columns:
      stage: expt1_a2("stage")
      D: expt1_a2("stage_duration")
      D of those that mature: expt1_a2("stage_duration_of_adults")
      D, published: [0.466, 0.491, 0.529, 0.563, 0.602, 0.639, 0.679, 0.729, 0.755, 0.811, 0.834, 21.030]
      σ: expt1_a2("stage_survival")
      σ, published: [0.996, 0.994, 0.995, 0.995, 0.995, 0.995, 0.995, 0.995, 0.995, 0.995, 0.995, 0.917]
      γ: expt1_a2("stage_molting")
      γ, published: [0.087, 0.082, 0.077, 0.072, 0.067, 0.063, 0.059, 0.055, 0.053, 0.049, 0.047, 0.000]
      P: expt1_a2("stage_P")
      P, published: [0.909, 0.913, 0.919, 0.924, 0.928, 0.932, 0.936, 0.940, 0.942, 0.946, 0.947, 0.917]
      G: expt1_a2("stage_G")
      G, published: [0.087, 0.082, 0.076, 0.071, 0.066, 0.063, 0.059, 0.055, 0.053, 0.049, 0.047, 0.000]
      F: expt1_a2("stage_F")
      F, published: [0.000, 0.000, 0.000, 0.000, 0.000, 0.000, 0.000, 0.000, 0.000, 0.000, 0.000, 11.810]

claims:
  - place: Abstract
    claim: There are more eggs at CV 0.5 than at 0, on every curve and under both levels of mortality
    published: true
    ours: all(expt1("eggs", cv=0.5) > expt1("eggs", cv=0))
    assumed: &curves the reconstructed mortality curves
    recorded: agrees
    tests: eggs
    inferred: {recorded: agrees}
  - place: Abstract
    claim: In poor conditions under high mortality λ rises with CV, on both curves and by both of our measures
    published: true
    ours: >-
      all(diff(expt3("lambda_paper", mortality_level="high", environment="poor"), axis=0) > 0) and
      all(diff(expt3("lambda_euler_lotka", cv="0.25,0.5", mortality_level="high", environment="poor"), axis=0) > 0)
    assumed: *curves
    recorded: agrees
    reason: The Euler-Lotka rate is taken from CV 0.25, since it does not exist without eggs.
    tests: poor
    inferred: {recorded: agrees}
  - place: Table 1
    claim: Length at hatching, in mm
    published: 0.22
    ours: mean(expt1_a2("animal_length", day=0))
    tolerance: 0.005
    basis: &digit half the last published digit
    recorded: differs
    reason: The paper's own length-weight formula gives 0.33 mm at its initial weight. We keep the formula.
    chosen_on: true
    inferred:
      recorded: differs
      reason: The length formula is the same under both readings.
  - place: Table 1
    claim: Adult body carbon at CV 0, the low end of its range, in µg
    published: 6.3
    ours: mean(expt1("weight_at_maturity", cv=0))
    tolerance: 0.05
    basis: *digit
    recorded: differs
    reason: &weight_reason Not known. Our treatments span 6.4 to 7.3; the paper does not say which its range covers.
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Table 1
    claim: Adult body carbon at CV 0.5, the high end of its range, in µg (mean of the 8 treatments)
    published: 8.0
    ours: mean(expt1("weight_at_maturity", cv=0.5))
    tolerance: 0.05
    basis: *digit
    assumed: *curves
    recorded: differs
    reason: *weight_reason
    inferred:
      recorded: differs
      reason: Not known. The treatments span 6.3 to 7.2.
  - place: Table 1
    claim: Adult length in mm, in Table A2's treatment
    published: [1.2, 1.3]
    ours: expt1_a2("length_at_maturity")
    tolerance: 0.05
    basis: *digit
    recorded: agrees
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Methods, parameter estimation
    claim: Age at maturity in days, in favorable conditions at CV 0
    published: [7, 10]
    ours: expt1("age_at_maturity", cv=0, mortality_curve="constant", mortality_level="low")
    tolerance: 0.5
    basis: *digit
    recorded: agrees
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Methods, parameter estimation
    claim: The low constant mortality rate, per day
    published: 0.114
    ours: expt1("mortality_multiplier", cv=0, mortality_curve="constant", mortality_level="low")
    tolerance: 0.00346
    basis: &calibrated half the last digit, plus two standard errors of a rate fitted to 10% survival in one run of 10,000 (2.6%)
    recorded: differs
    reason: &rate_reason >-
      The paper's rule of 10% survival gives other rates here; its 0.114 and 0.280 let 7.3% and 14.1% mature. With
      q10_alpha false they let 10.5% and 12.6%.
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Methods, parameter estimation
    claim: The high constant mortality rate, per day
    published: 0.28
    ours: expt1("mortality_multiplier", cv=0, mortality_curve="constant", mortality_level="high")
    tolerance: 0.00778
    basis: *calibrated
    recorded: differs
    reason: *rate_reason
    chosen_on: true
    inferred:
      recorded: differs
      reason: Not known. The rule of 10% survival gives a rate 12% higher.
  - place: Methods, typical results
    claim: Under 1% are alive on day 40, in every treatment of Experiment 1
    published: true
    ours: max(expt1("alive", day=40)) < 0.01
    assumed: *curves
    recorded: differs
    reason: >-
      Under low mortality up to 16% are left on our dome and 14% on our decreasing curve, which spare adults. Even the
      paper's constant 0.114 leaves 1.05%.
    inferred:
      recorded: differs
      reason: Under low mortality up to 32% are left on the fitted dome and 16% on the decreasing curve.
  - place: Methods, typical results
    claim: Each juvenile stage is a little longer than the one before (by under 20%)
    published: true
    ours: >-
      all(diff(log(expt1_a2("stage_duration")[:11])) > 0) and all(diff(log(expt1_a2("stage_duration")[:11])) <
      log(1.2))
    recorded: agrees
    inferred: {recorded: agrees}
  - place: Methods, prediction variables
    claim: The SD of survival among replicates is under 2% of the mean in most of Experiment 1's treatments
    published: true
    ours: mean(std(expt1("survival", replicate="all"), axis=-1) / expt1("survival") < 0.02) > 0.5
    assumed: *curves
    recorded: agrees
    inferred:
      recorded: differs
      reason: >-
        It is under 2% in the 12 treatments with low mortality, which is just half, and 2.3 to 3.1% in the others.
  - place: Methods, prediction variables
    claim: The SD of λ among replicates is under 2% of the mean in most of Experiment 1's treatments
    published: true
    ours: mean(std(expt1("lambda_paper", replicate="all"), axis=-1) / expt1("lambda_paper") < 0.02) > 0.5
    assumed: *curves
    recorded: agrees
    inferred: {recorded: agrees}
  - place: Methods, prediction variables
    claim: The SD of eggs among replicates is under 4% of the mean in most of Experiment 1's treatments
    published: true
    ours: mean(std(expt1("eggs", replicate="all"), axis=-1) / expt1("eggs") < 0.04) > 0.5
    assumed: *curves
    recorded: agrees
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 1
    claim: CV has little effect (under 20%) on survival, on every curve and level
    published: true
    ours: max(abs(expt1("survival", cv=0.5) / expt1("survival", cv=0) - 1)) < 0.2
    assumed: *curves
    recorded: agrees
    reason: "Only loosely: from CV 0 to 0.5 it falls by 15% under low mortality, and rises by 7 to 13% under high."
    tests: survival
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 1
    claim: The curve matters more to survival under low mortality than under high, at every CV
    published: true
    ours: >-
      all(ptp(expt1("survival", mortality_level="low"), axis=1) > ptp(expt1("survival", mortality_level="high"),
      axis=1))
    assumed: *curves
    recorded: agrees
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 1
    claim: Under low mortality the dome and decreasing curves let most mature (mean over CV)
    published: true
    ours: >-
      min(mean(expt1("survival", mortality_level="low", mortality_curve="decreasing,dome"), axis=0)) >
      max(mean(expt1("survival", mortality_level="low", mortality_curve="constant,increasing"), axis=0))
    assumed: *curves
    recorded: agrees
    reason: The margin is slight, about 1% of survival.
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 2
    claim: CV multiplies eggs more on the decreasing and dome curves than on the other two, at both levels
    published: true
    ours: >-
      all(min(expt1("eggs", cv=0.5, mortality_curve="decreasing,dome") /
      expt1("eggs", cv=0, mortality_curve="decreasing,dome"), axis=0) >
      max(expt1("eggs", cv=0.5, mortality_curve="constant,increasing") /
      expt1("eggs", cv=0, mortality_curve="constant,increasing"), axis=0))
    assumed: *curves
    recorded: agrees
    tests: curve
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 2
    claim: CV multiplies eggs more under high mortality than under low, on every curve
    published: true
    ours: >-
      all(expt1("eggs", cv=0.5, mortality_level="high") / expt1("eggs", cv=0, mortality_level="high") >
      expt1("eggs", cv=0.5, mortality_level="low") / expt1("eggs", cv=0, mortality_level="low"))
    assumed: *curves
    recorded: agrees
    tests: eggs
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 2
    claim: Eggs at CV 0 under high dome-shaped mortality
    published: 180000
    ours: expt1("eggs", cv=0, mortality_curve="dome", mortality_level="high")
    tolerance: 9550
    basis: &egg_error >-
      half the last digit, plus two standard errors of the difference of two 20-replicate means at the paper's SD of
      4%
    assumed: &curves_eggs the reconstructed mortality curves, and each adult counting as half a female (fitted)
    recorded: differs
    reason: &dome_reason >-
      We did not have the paper's dome. Ours was picked among a few shapes for these egg counts, and is not tuned
      further.
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 2
    claim: Eggs at CV 0.5 under high dome-shaped mortality
    published: 950000
    ours: expt1("eggs", cv=0.5, mortality_curve="dome", mortality_level="high")
    tolerance: 29000
    basis: *egg_error
    assumed: *curves_eggs
    recorded: differs
    reason: *dome_reason
    inferred:
      recorded: differs
      reason: &inferred_dome The dome was fitted at CV 0, and gives 8% too few eggs at CV 0.5. Why is not known.
  - place: Results, Expt 1, paragraph 2
    claim: Eggs at CV 0 under low dome-shaped mortality
    published: 3200000
    ours: expt1("eggs", cv=0, mortality_curve="dome", mortality_level="low")
    tolerance: 131000
    basis: *egg_error
    assumed: *curves_eggs
    recorded: agrees
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 2
    claim: Eggs at CV 0.5 under low dome-shaped mortality
    published: 5600000
    ours: expt1("eggs", cv=0.5, mortality_curve="dome", mortality_level="low")
    tolerance: 192000
    basis: *egg_error
    assumed: *curves_eggs
    recorded: differs
    reason: *dome_reason
    inferred: {recorded: differs, reason: *inferred_dome}
  - place: Results, Expt 1, paragraph 2
    claim: The factor on eggs from CV 0 to 0.5 under high dome-shaped mortality
    published: 5
    ours: >-
      expt1("eggs", cv=0.5, mortality_curve="dome", mortality_level="high") /
      expt1("eggs", cv=0, mortality_curve="dome", mortality_level="high")
    tolerance: 0.5
    basis: &about 10%, as the paper says "about"
    assumed: *curves
    recorded: differs
    reason: *dome_reason
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 2
    claim: The factor on eggs from CV 0 to 0.5 under low dome-shaped mortality
    published: 1.75
    ours: >-
      expt1("eggs", cv=0.5, mortality_curve="dome", mortality_level="low") /
      expt1("eggs", cv=0, mortality_curve="dome", mortality_level="low")
    tolerance: 0.0676
    basis: &ratio_error >-
      half the last digit, plus two standard errors of a ratio of 20-replicate means at the paper's SD, on both sides
    assumed: *curves
    recorded: agrees
    inferred: {recorded: differs, reason: *inferred_dome}
  - place: Results, Expt 1, paragraph 3
    claim: At CV 0.5 the constant, decreasing and dome curves select for high I_max and α and low β1
    published: true
    ours: >-
      all(expt1("mean_I_max", cv=0.5, mortality_curve="constant,decreasing,dome") /
      expt1("mean_I_max", cv=0, mortality_curve="constant,decreasing,dome") > 1) and
      all(expt1("mean_alpha", cv=0.5, mortality_curve="constant,decreasing,dome") /
      expt1("mean_alpha", cv=0, mortality_curve="constant,decreasing,dome") > 1) and
      all(expt1("mean_beta1", cv=0.5, mortality_curve="constant,decreasing,dome") /
      expt1("mean_beta1", cv=0, mortality_curve="constant,decreasing,dome") < 1)
    assumed: *curves
    recorded: agrees
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 3
    claim: On those curves adults are younger and longer at CV 0.5 than at 0
    published: true
    ours: >-
      all(expt1("age_at_maturity", cv=0.5, mortality_curve="constant,decreasing,dome") /
      expt1("age_at_maturity", cv=0, mortality_curve="constant,decreasing,dome") < 1) and
      all(expt1("length_at_maturity", cv=0.5, mortality_curve="constant,decreasing,dome") /
      expt1("length_at_maturity", cv=0, mortality_curve="constant,decreasing,dome") > 1)
    assumed: *curves
    recorded: agrees
    inferred:
      recorded: differs
      reason: Under low dome-shaped mortality they are older, 7.5 days against 7.4.
  - place: Results, Expt 1, paragraph 3
    claim: Selection on I_max grows with CV, and is stronger under high mortality
    published: true
    ours: >-
      all(diff(expt1("mean_I_max"), axis=0) > 0) and all(expt1("mean_I_max", cv=0.5, mortality_level="high") >
      expt1("mean_I_max", cv=0.5, mortality_level="low"))
    assumed: *curves
    recorded: agrees
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 3
    claim: Mean I_max of adults at CV 0.5 under high dome-shaped mortality
    published: 1.7
    ours: expt1("mean_I_max", cv=0.5, mortality_curve="dome", mortality_level="high")
    tolerance: 0.067
    basis: &trait_error >-
      half the last digit, plus two standard errors of the difference of two means of 20,000 adults whose SD is at
      most 50%
    assumed: *curves
    recorded: agrees
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 3
    claim: Mean α of adults at CV 0.5 under high dome-shaped mortality
    published: 0.0074
    ours: expt1("mean_alpha", cv=0.5, mortality_curve="dome", mortality_level="high")
    tolerance: 0.000124
    basis: *trait_error
    assumed: *curves
    recorded: differs
    reason: Not known. Selection raises α by 7% here and by 9% in the paper.
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 3
    claim: Mean β1 of adults at CV 0.5 under high dome-shaped mortality
    published: 0.119
    ours: expt1("mean_beta1", cv=0.5, mortality_curve="dome", mortality_level="high")
    tolerance: 0.00169
    basis: *trait_error
    assumed: *curves
    recorded: agrees
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 4
    claim: The peak of daily eggs is higher at CV 0.5 than at 0 on the constant, decreasing and dome curves
    published: true
    ours: >-
      all(max(expt1("daily_eggs", cv=0.5, mortality_curve="constant,decreasing,dome"), axis=-1) >
      max(expt1("daily_eggs", cv=0, mortality_curve="constant,decreasing,dome"), axis=-1))
    assumed: *curves
    recorded: differs
    reason: >-
      It holds in five of the six treatments. Under low constant mortality the peak is 10% lower, as maturation is
      spread over more days.
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 4
    claim: Days by which CV 0.5 brings the first eggs forward under high dome-shaped mortality
    published: 4
    ours: >-
      argmax(expt1("daily_eggs", cv=0, mortality_curve="dome", mortality_level="high") > 0, axis=-1) -
      argmax(expt1("daily_eggs", cv=0.5, mortality_curve="dome", mortality_level="high") > 0, axis=-1)
    tolerance: 0.5
    basis: *digit
    assumed: *curves
    recorded: agrees
    inferred:
      recorded: differs
      reason: The first eggs come on day 3 in place of day 8.
  - place: Results, Expt 1, paragraph 4
    claim: CV 0.5 more than doubles the peak of daily eggs under high dome-shaped mortality
    published: true
    ours: >-
      max(expt1("daily_eggs", cv=0.5, mortality_curve="dome", mortality_level="high"), axis=-1) > 2 *
      max(expt1("daily_eggs", cv=0, mortality_curve="dome", mortality_level="high"), axis=-1)
    assumed: *curves
    recorded: differs
    reason: It rises 1.8-fold on our reconstructed dome.
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 5
    claim: The increasing curve selects for higher β1, at both levels
    published: true
    ours: >-
      all(expt1("mean_beta1", cv=0.5, mortality_curve="increasing") /
      expt1("mean_beta1", cv=0, mortality_curve="increasing") > 1)
    assumed: *curves
    recorded: differs
    reason: Our increasing curve selects much as the other three do; we did not have the paper's. β1 falls by 3% and 5%.
    inferred:
      recorded: differs
      reason: The increasing curve is our reconstruction under this reading too. β1 falls by 4% and 5%.
  - place: Results, Expt 1, paragraph 5
    claim: Selection on I_max is weakest on the increasing curve
    published: true
    ours: >-
      all(expt1("mean_I_max", cv=0.5, mortality_curve="increasing") <
      min(expt1("mean_I_max", cv=0.5, mortality_curve="constant,decreasing,dome"), axis=0))
    assumed: *curves
    recorded: agrees
    reason: "The margin is slight: our four curves select almost alike."
    inferred:
      recorded: differs
      reason: Selection is weakest on the dome under low mortality, and on the decreasing curve under high.
  - place: Results, Expt 1, paragraph 5
    claim: On the increasing curve CV 0.5 brings eggs earlier but no higher peak
    published: true
    ours: >-
      all(argmax(expt1("daily_eggs", cv=0.5, mortality_curve="increasing") > 0, axis=-1) <
      argmax(expt1("daily_eggs", cv=0, mortality_curve="increasing") > 0, axis=-1)) and
      all(max(expt1("daily_eggs", cv=0.5, mortality_curve="increasing"), axis=-1) <=
      max(expt1("daily_eggs", cv=0, mortality_curve="increasing"), axis=-1))
    assumed: *curves
    recorded: agrees
    inferred:
      recorded: differs
      reason: The eggs come earlier, but under high mortality their peak is 46% higher.
  - place: Results, Expt 1, paragraph 5
    claim: On the increasing curve total eggs are similar (within 20%) at CV 0 and 0.5
    published: true
    ours: >-
      max(abs(expt1("eggs", cv=0.5, mortality_curve="increasing") / expt1("eggs", cv=0, mortality_curve="increasing")
      - 1)) < 0.2
    assumed: *curves
    recorded: differs
    reason: >-
      Our increasing curve selects much as the other three do; we did not have the paper's. Eggs rise by 17% under low
      mortality and 76% under high.
    tests: curve
    inferred:
      recorded: differs
      reason: >-
        The increasing curve is our reconstruction under this reading too. Eggs rise by 30% under low mortality and
        100% under high.
  - place: Results, Expt 1, paragraph 6
    claim: Under low mortality λ differs more among curves than along CV
    published: true
    ours: >-
      min(ptp(expt1("lambda_paper", mortality_level="low"), axis=1)) >
      max(ptp(expt1("lambda_paper", mortality_level="low"), axis=0))
    assumed: &curves_lambda the reconstructed mortality curves, and our reading of the paper's λ (lambda_paper)
    recorded: agrees
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 6
    claim: >-
      Under high mortality CV adds at least as much to λ on the decreasing and dome curves as the curves differ by
      (mean over CV)
    published: true
    ours: >-
      min(expt1("lambda_paper", cv=0.5, mortality_curve="decreasing,dome", mortality_level="high") -
      expt1("lambda_paper", cv=0, mortality_curve="decreasing,dome", mortality_level="high")) >=
      mean(ptp(expt1("lambda_paper", mortality_level="high"), axis=1))
    assumed: *curves_lambda
    recorded: differs
    reason: &lambda_reason >-
      The published λ is too large to be a daily factor, and lambda_paper is our inference of how it was computed. It
      lands near, but rises less with CV; why is not known.
    tests: curve
    inferred:
      recorded: differs
      reason: &inferred_dome_lambda >-
        On the dome λ agrees at CV 0 and 0.25, but then hardly rises and is 19 to 20% short at 0.5. Why is not known.
  - place: Results, Expt 1, paragraph 6
    claim: >-
      At both levels λ is highest on the decreasing and dome curves and lowest on the increasing one (mean over CV)
    published: true
    ours: >-
      all(min(mean(expt1("lambda_paper", mortality_curve="decreasing,dome"), axis=0), axis=0) >
      mean(expt1("lambda_paper", mortality_curve="constant"), axis=0)) and
      all(mean(expt1("lambda_paper", mortality_curve="constant"), axis=0) >
      mean(expt1("lambda_paper", mortality_curve="increasing"), axis=0))
    assumed: *curves_lambda
    recorded: agrees
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 6
    claim: Under low mortality CV has no effect (under 5%) on λ, on any curve
    published: true
    ours: >-
      max(abs(expt1("lambda_paper", cv=0.5, mortality_level="low") /
      expt1("lambda_paper", cv=0, mortality_level="low") - 1)) < 0.05
    assumed: *curves_lambda
    recorded: differs
    reason: lambda_paper falls by 1% on the decreasing curve, but by 5 to 10% on the others. Why is not known.
    tests: no_growth
    inferred:
      recorded: differs
      reason: >-
        lambda_paper moves by under 5% on the constant and decreasing curves, but falls by 14 to 19% on the others.
  - place: Results, Expt 1, paragraph 6
    claim: Under low mortality CV has no effect (under 5%) on the true daily growth factor
    published: true
    ours: >-
      max(abs(expt1("lambda_euler_lotka", cv=0.5, mortality_level="low") /
      expt1("lambda_euler_lotka", cv=0, mortality_level="low") - 1)) < 0.05
    assumed: *curves
    recorded: differs
    reason: >-
      It rises by about 20% on every curve, because the fastest animals breed early. The stage matrix, built on mean
      durations, misses that.
    tests: no_growth
    inferred:
      recorded: differs
      reason: It rises by about 20% on every curve, as under the text.
  - place: Results, Expt 1, paragraph 6
    claim: Under high mortality λ is higher at CV 0.5 than at 0 on every curve, by both of our measures
    published: true
    ours: >-
      all(expt1("lambda_paper", cv=0.5, mortality_level="high") / expt1("lambda_paper", cv=0, mortality_level="high")
      > 1) and all(expt1("lambda_euler_lotka", cv=0.5, mortality_level="high") /
      expt1("lambda_euler_lotka", cv=0, mortality_level="high") > 1)
    assumed: *curves_lambda
    recorded: agrees
    tests: growth
    inferred: {recorded: agrees}
  - place: Results, Expt 1, paragraph 6
    claim: Percent rise in λ from CV 0 to 0.5 under high mortality on the increasing curve
    published: 16
    ours: >-
      100 * (expt1("lambda_paper", cv=0.5, mortality_curve="increasing", mortality_level="high") /
      expt1("lambda_paper", cv=0, mortality_curve="increasing", mortality_level="high") - 1)
    tolerance: 2.58
    basis: *ratio_error
    assumed: *curves_lambda
    recorded: differs
    reason: *lambda_reason
    inferred:
      recorded: differs
      reason: The increasing curve is our reconstruction under this reading too.
  - place: Results, Expt 1, paragraph 6
    claim: Percent rise in λ from CV 0 to 0.5 under high mortality on the dome curve
    published: 49
    ours: >-
      100 * (expt1("lambda_paper", cv=0.5, mortality_curve="dome", mortality_level="high") /
      expt1("lambda_paper", cv=0, mortality_curve="dome", mortality_level="high") - 1)
    tolerance: 3.17
    basis: *ratio_error
    assumed: *curves_lambda
    recorded: differs
    reason: *lambda_reason
    inferred: {recorded: differs, reason: *inferred_dome_lambda}
  - place: Results, Expt 2
    claim: λ at CV 0 with random traits under high decreasing mortality
    published: 1.63
    ours: expt2("lambda_paper", cv=0, mortality_curve="decreasing", mortality_level="high", makeup="random")
    tolerance: 0.0256
    basis: &lambda_error >-
      half the last digit, plus two standard errors of the difference of two 20-replicate means at the paper's SD of
      2%
    assumed: *curves_lambda
    recorded: differs
    reason: *lambda_reason
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Results, Expt 2
    claim: λ at CV 0.5 with random traits under high decreasing mortality
    published: 2.21
    ours: expt2("lambda_paper", cv=0.5, mortality_curve="decreasing", mortality_level="high", makeup="random")
    tolerance: 0.033
    basis: *lambda_error
    assumed: *curves_lambda
    recorded: differs
    reason: *lambda_reason
    inferred:
      recorded: differs
      reason: &inferred_short It is about 2% short. Why is not known.
  - place: Results, Expt 2
    claim: λ at CV 0.5 with correlated traits under high decreasing mortality
    published: 2.67
    ours: expt2("lambda_paper", cv=0.5, mortality_curve="decreasing", mortality_level="high", makeup="correlated")
    tolerance: 0.0388
    basis: *lambda_error
    assumed: *curves_lambda
    recorded: differs
    reason: *lambda_reason
    inferred: {recorded: differs, reason: *inferred_short}
  - place: Results, Expt 2
    claim: >-
      Under high mortality, correlation raises survival, eggs and λ at CV 0.5 on the constant, decreasing and dome
      curves
    published: true
    ours: >-
      all(expt2("survival", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="high", makeup="correlated")
      / expt2("survival", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="high", makeup="random")
      > 1) and
      all(expt2("eggs", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="high", makeup="correlated")
      / expt2("eggs", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="high", makeup="random") >
      1) and
      all(expt2("lambda_paper", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="high", makeup="correlated")
      /
      expt2("lambda_paper", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="high", makeup="random")
      > 1)
    assumed: *curves_lambda
    recorded: agrees
    tests: makeup
    inferred: {recorded: agrees}
  - place: Results, Expt 2
    claim: Under low mortality it raises eggs and λ on those curves, but by a smaller factor
    published: true
    ours: >-
      all(expt2("eggs", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="low", makeup="correlated")
      / expt2("eggs", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="low", makeup="random") > 1)
      and
      all(expt2("eggs", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="low", makeup="correlated")
      / expt2("eggs", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="low", makeup="random") <
      expt2("eggs", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="high", makeup="correlated") /
      expt2("eggs", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="high", makeup="random")) and
      all(expt2("lambda_paper", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="low", makeup="correlated")
      /
      expt2("lambda_paper", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="low", makeup="random")
      > 1) and
      all(expt2("lambda_paper", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="low", makeup="correlated")
      /
      expt2("lambda_paper", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="low", makeup="random")
      <
      expt2("lambda_paper", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="high", makeup="correlated")
      /
      expt2("lambda_paper", cv=0.5, mortality_curve="constant,decreasing,dome", mortality_level="high", makeup="random"))
    assumed: *curves_lambda
    recorded: agrees
    inferred:
      recorded: differs
      reason: On the dome, correlation leaves λ as it is.
  - place: Results, Expt 2
    claim: On the increasing curve correlation has little effect (under 20%) on survival, eggs and λ
    published: true
    ours: >-
      max(abs(expt2("survival", cv=0.5, mortality_curve="increasing", makeup="correlated") /
      expt2("survival", cv=0.5, mortality_curve="increasing", makeup="random") - 1)) < 0.2 and
      max(abs(expt2("eggs", cv=0.5, mortality_curve="increasing", makeup="correlated") /
      expt2("eggs", cv=0.5, mortality_curve="increasing", makeup="random") - 1)) < 0.2 and
      max(abs(expt2("lambda_paper", cv=0.5, mortality_curve="increasing", makeup="correlated") /
      expt2("lambda_paper", cv=0.5, mortality_curve="increasing", makeup="random") - 1)) < 0.2
    assumed: *curves_lambda
    recorded: differs
    reason: >-
      Our increasing curve selects much as the other three do; we did not have the paper's. Correlation adds up to 14%
      to survival, 40% to eggs and 10% to λ.
    inferred:
      recorded: differs
      reason: >-
        The increasing curve is our reconstruction under this reading too. Correlation adds up to 16% to survival, 55%
        to eggs and 7% to λ.
  - place: Results, Expt 3
    claim: Survival at CV 0 in favorable conditions under high decreasing mortality
    published: 0.108
    ours: expt3("survival", cv=0, mortality_curve="decreasing", mortality_level="high", environment="favorable")
    tolerance: 0.00246
    basis: &binomial half the last digit, plus two binomial standard errors of the difference of two 20-replicate means
    assumed: *curves
    recorded: differs
    reason: &tenth_reason Our level is solved for exactly 10% at CV 0. The paper's own calibration gives 10.8%.
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Results, Expt 3
    claim: Survival at CV 0.5 in favorable conditions under high decreasing mortality
    published: 0.118
    ours: expt3("survival", cv=0.5, mortality_curve="decreasing", mortality_level="high", environment="favorable")
    tolerance: 0.00254
    basis: *binomial
    assumed: *curves
    recorded: differs
    reason: *tenth_reason
    inferred:
      recorded: differs
      reason: Survival is 2% too high, as it is at CV 0.
  - place: Results, Expt 3
    claim: Survival at CV 0 in poor conditions under high decreasing mortality
    published: 0.0028
    ours: expt3("survival", cv=0, mortality_curve="decreasing", mortality_level="high", environment="poor")
    tolerance: 0.000384
    basis: *binomial
    assumed: *curves
    recorded: differs
    reason: &poor_reason >-
      Poor conditions slow our animals 3.3-fold, where the paper's two constant rates imply 2.5. The likely cause is
      Q10 on α, which its text states: with q10_alpha false, survival is 0.0019 and 0.0098 at CV 0 and 0.5, and at 0.5
      eggs are 29,100 and λ 1.07.
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Results, Expt 3
    claim: Survival at CV 0.5 in poor conditions under high decreasing mortality
    published: 0.0113
    ours: expt3("survival", cv=0.5, mortality_curve="decreasing", mortality_level="high", environment="poor")
    tolerance: 0.000719
    basis: *binomial
    assumed: *curves
    recorded: differs
    reason: *poor_reason
    inferred: {recorded: agrees}
  - place: Results, Expt 3
    claim: Eggs at CV 0 in favorable conditions under high decreasing mortality
    published: 306572
    ours: expt3("eggs", cv=0, mortality_curve="decreasing", mortality_level="high", environment="favorable")
    tolerance: 7760
    basis: *egg_error
    assumed: *curves_eggs
    recorded: agrees
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Results, Expt 3
    claim: Eggs at CV 0.5 in favorable conditions under high decreasing mortality
    published: 771479
    ours: expt3("eggs", cv=0.5, mortality_curve="decreasing", mortality_level="high", environment="favorable")
    tolerance: 19500
    basis: *egg_error
    assumed: *curves_eggs
    recorded: agrees
    inferred:
      recorded: differs
      reason: &inferred_eggs >-
        The decreasing curve was fitted at CV 0, and gives 12 to 20% too many eggs at CV 0.5. Why is not known.
  - place: Results, Expt 3
    claim: Eggs at CV 0 in poor conditions under high decreasing mortality
    published: 0
    ours: expt3("eggs", cv=0, mortality_curve="decreasing", mortality_level="high", environment="poor")
    tolerance: 0.5
    basis: *egg_error
    assumed: *curves_eggs
    recorded: differs
    reason: &barren_reason >-
      The paper's cohort lays no eggs here although 0.28% of it matures, which its equations do not allow unless they
      mature at the very end. Our few adults lay, so λ starts higher.
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Results, Expt 3
    claim: Eggs at CV 0.5 in poor conditions under high decreasing mortality
    published: 27756
    ours: expt3("eggs", cv=0.5, mortality_curve="decreasing", mortality_level="high", environment="poor")
    tolerance: 2340
    basis: >-
      two standard errors of the difference of two 20-replicate means, for 113 adults a run with exponential lifetimes
    assumed: *curves_eggs
    recorded: differs
    reason: *poor_reason
    inferred: {recorded: differs, reason: *inferred_eggs}
  - place: Results, Expt 3
    claim: λ at CV 0 in poor conditions under high decreasing mortality
    published: 0.59
    ours: expt3("lambda_paper", cv=0, mortality_curve="decreasing", mortality_level="high", environment="poor")
    tolerance: 0.0125
    basis: *lambda_error
    assumed: *curves_lambda
    recorded: differs
    reason: *barren_reason
    chosen_on: true
    inferred:
      recorded: differs
      reason: &inferred_poor In poor conditions λ is 4 to 6% short. Why is not known.
  - place: Results, Expt 3
    claim: λ at CV 0.5 in poor conditions under high decreasing mortality
    published: 1.09
    ours: expt3("lambda_paper", cv=0.5, mortality_curve="decreasing", mortality_level="high", environment="poor")
    tolerance: 0.0188
    basis: *lambda_error
    assumed: *curves_lambda
    recorded: differs
    reason: *poor_reason
    inferred: {recorded: differs, reason: *inferred_poor}
  - place: Results, Expt 3
    claim: Percent rise in survival from CV 0 to 0.5 in favorable conditions under high decreasing mortality
    published: 9
    ours: >-
      100 * (expt3("survival", cv=0.5, mortality_curve="decreasing", mortality_level="high", environment="favorable")
      / expt3("survival", cv=0, mortality_curve="decreasing", mortality_level="high", environment="favorable") - 1)
    tolerance: 2.45
    basis: *ratio_error
    assumed: *curves
    recorded: differs
    reason: Not known; the gap is just outside sampling error.
    inferred: {recorded: agrees}
  - place: Results, Expt 3
    claim: Percent rise in eggs from CV 0 to 0.5 in favorable conditions under high decreasing mortality
    published: 150
    ours: >-
      100 * (expt3("eggs", cv=0.5, mortality_curve="decreasing", mortality_level="high", environment="favorable") /
      expt3("eggs", cv=0, mortality_curve="decreasing", mortality_level="high", environment="favorable") - 1)
    tolerance: 9.44
    basis: *ratio_error
    assumed: *curves
    recorded: agrees
    inferred: {recorded: differs, reason: *inferred_eggs}
  - place: Results, Expt 3
    claim: Percent rise in λ from CV 0 to 0.5 in favorable conditions under high decreasing mortality
    published: 35
    ours: >-
      100 *
      (expt3("lambda_paper", cv=0.5, mortality_curve="decreasing", mortality_level="high", environment="favorable") /
      expt3("lambda_paper", cv=0, mortality_curve="decreasing", mortality_level="high", environment="favorable") - 1)
    tolerance: 2.91
    basis: *ratio_error
    assumed: *curves_lambda
    recorded: differs
    reason: *lambda_reason
    inferred: {recorded: agrees}
  - place: Results, Expt 3
    claim: Percent rise in survival from CV 0 to 0.5 in poor conditions under high decreasing mortality
    published: 315
    ours: >-
      100 * (expt3("survival", cv=0.5, mortality_curve="decreasing", mortality_level="high", environment="poor") /
      expt3("survival", cv=0, mortality_curve="decreasing", mortality_level="high", environment="poor") - 1)
    tolerance: 55.9
    basis: half the last digit, plus two binomial standard errors of a ratio of 20-replicate means, on both sides
    assumed: *curves
    recorded: differs
    reason: *poor_reason
    inferred: {recorded: agrees}
  - place: Results, Expt 3
    claim: Percent rise in λ from CV 0 to 0.5 in poor conditions under high decreasing mortality
    published: 84
    ours: >-
      100 * (expt3("lambda_paper", cv=0.5, mortality_curve="decreasing", mortality_level="high", environment="poor") /
      expt3("lambda_paper", cv=0, mortality_curve="decreasing", mortality_level="high", environment="poor") - 1)
    tolerance: 3.79
    basis: *ratio_error
    assumed: *curves_lambda
    recorded: differs
    reason: *barren_reason
    inferred: {recorded: differs, reason: *inferred_poor}
  - place: Results, Expt 3
    claim: CV multiplies survival more in poor conditions than in favorable ones, on both curves and levels
    published: true
    ours: >-
      all(expt3("survival", cv=0.5, environment="poor") / expt3("survival", cv=0, environment="poor") >
      expt3("survival", cv=0.5, environment="favorable") / expt3("survival", cv=0, environment="favorable"))
    assumed: *curves
    recorded: agrees
    tests: poor
    inferred: {recorded: agrees}
  - place: Results, Expt 3
    claim: CV multiplies eggs more in poor conditions than in favorable ones, on both curves and levels
    published: true
    ours: >-
      all(expt3("eggs", cv=0.5, environment="poor") / expt3("eggs", cv=0, environment="poor") >
      expt3("eggs", cv=0.5, environment="favorable") / expt3("eggs", cv=0, environment="favorable"))
    assumed: *curves
    recorded: agrees
    tests: poor
    inferred: {recorded: agrees}
  - place: Results, Expt 3
    claim: CV multiplies λ more in poor conditions than in favorable ones, on both curves and levels
    published: true
    ours: >-
      all(expt3("lambda_paper", cv=0.5, environment="poor") / expt3("lambda_paper", cv=0, environment="poor") >
      expt3("lambda_paper", cv=0.5, environment="favorable") / expt3("lambda_paper", cv=0, environment="favorable"))
    assumed: *curves_lambda
    recorded: differs
    reason: >-
      It holds under low mortality only. Under high, our λ in poor conditions starts from about 0.8, not the paper's
      0.59, and so gains less.
    tests: poor
    inferred: {recorded: agrees}
  - place: Discussion, paragraph 3
    claim: >-
      The factor by which CV 0.5 outgrows CV 0 in 10 days under high decreasing mortality, from the true daily growth
      factor
    published: 20
    ours: >-
      (expt1("lambda_euler_lotka", cv=0.5, mortality_curve="decreasing", mortality_level="high") /
      expt1("lambda_euler_lotka", cv=0, mortality_curve="decreasing", mortality_level="high")) ** 10
    tolerance: 4.08
    basis: *ratio_error
    assumed: *curves
    recorded: differs
    reason: The paper compounds its λ, which is not a daily factor. lambda_paper would give 14.
    inferred:
      recorded: differs
      reason: The paper compounds its λ, which is not a daily factor. lambda_paper would give 19.
  - place: Discussion, density dependence
    claim: λ at CV 0 under high dome-shaped mortality, with no variant
    published: 1.48
    ours: expt1("lambda_paper", cv=0, mortality_curve="dome", mortality_level="high")
    tolerance: 0.0237
    basis: *lambda_error
    assumed: *curves_lambda
    recorded: differs
    reason: *lambda_reason
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Discussion, density dependence
    claim: λ at CV 0.25 under high dome-shaped mortality, with no variant
    published: 1.73
    ours: expt1("lambda_paper", cv=0.25, mortality_curve="dome", mortality_level="high")
    tolerance: 0.0269
    basis: *lambda_error
    assumed: *curves_lambda
    recorded: differs
    reason: *lambda_reason
    inferred: {recorded: agrees}
  - place: Discussion, density dependence
    claim: λ at CV 0.5 under high dome-shaped mortality, with no variant
    published: 2.2
    ours: expt1("lambda_paper", cv=0.5, mortality_curve="dome", mortality_level="high")
    tolerance: 0.0328
    basis: *lambda_error
    assumed: *curves_lambda
    recorded: differs
    reason: *lambda_reason
    inferred: {recorded: differs, reason: *inferred_dome_lambda}
  - place: Discussion, density dependence
    claim: λ at CV 0 under high dome-shaped mortality, with grazed food
    published: 1.46
    ours: acartia_logistic("lambda_paper", cv=0, mortality_level="high")
    tolerance: 0.0235
    basis: *lambda_error
    assumed: &volume a volume of 100 L, the reconstructed dome, and our reading of the paper's λ
    recorded: differs
    reason: &variant_reason "The gap is already there with no variant on: lambda_paper rises less with CV than the published λ."
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Discussion, density dependence
    claim: λ at CV 0.25 under high dome-shaped mortality, with grazed food
    published: 1.72
    ours: acartia_logistic("lambda_paper", cv=0.25, mortality_level="high")
    tolerance: 0.0268
    basis: *lambda_error
    assumed: *volume
    recorded: differs
    reason: *variant_reason
    inferred: {recorded: agrees}
  - place: Discussion, density dependence
    claim: λ at CV 0.5 under high dome-shaped mortality, with grazed food
    published: 2.18
    ours: acartia_logistic("lambda_paper", cv=0.5, mortality_level="high")
    tolerance: 0.0326
    basis: *lambda_error
    assumed: *volume
    recorded: differs
    reason: *variant_reason
    inferred: {recorded: differs, reason: *inferred_dome_lambda}
  - place: Discussion, density dependence
    claim: Under high dome-shaped mortality grazing has no effect (under 5%) on λ
    published: true
    ours: >-
      max(abs(acartia_logistic("lambda_paper", mortality_level="high") /
      expt1("lambda_paper", mortality_curve="dome", mortality_level="high") - 1)) < 0.05
    assumed: *volume
    recorded: agrees
    inferred: {recorded: agrees}
  - place: Discussion, density dependence
    claim: Under high dome-shaped mortality the cohort lowers its food by at most this percentage
    published: 35
    ours: 100 - min(acartia_logistic("daily_food", mortality_level="high")) / 10
    tolerance: 3.5
    basis: *about
    assumed: *volume
    recorded: differs
    reason: &graze_reason >-
      Grazing pressure depends on the volume, which is not published. In 100 L the food falls at most to 880 under
      high mortality, and to between 124 and 517 under low.
    inferred:
      recorded: differs
      reason: &inferred_grazing >-
        The volume is not published. In 100 L the food falls at most to 880 under high mortality. Under low it is
        eaten down by day 14 to 17, yet λ stays above 1.
  - place: Discussion, density dependence
    claim: Under low dome-shaped mortality the cohort eats its food down to nothing (under 1%) by day 14
    published: true
    ours: max(acartia_logistic("daily_food", mortality_level="low", day=14)) < 10
    assumed: *volume
    recorded: differs
    reason: *graze_reason
    inferred: {recorded: differs, reason: *inferred_grazing}
  - place: Discussion, density dependence
    claim: Grazing cohorts under low dome-shaped mortality have λ below 1
    published: true
    ours: max(acartia_logistic("lambda_paper", mortality_level="low")) < 1
    assumed: *volume
    recorded: differs
    reason: *graze_reason
    inferred: {recorded: differs, reason: *inferred_grazing}
  - place: Discussion, varying conditions
    claim: λ at CV 0 with fluctuations of 10% in food and ±1 °C
    published: 1.48
    ours: acartia_fluctuating("lambda_paper", cv=0, fluctuation="lower")
    tolerance: 0.0237
    basis: *lambda_error
    assumed: &noise the laws of the fluctuations, the reconstructed dome, and our reading of the paper's λ
    recorded: differs
    reason: *variant_reason
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Discussion, varying conditions
    claim: λ at CV 0.25 with fluctuations of 10% in food and ±1 °C
    published: 1.75
    ours: acartia_fluctuating("lambda_paper", cv=0.25, fluctuation="lower")
    tolerance: 0.0271
    basis: *lambda_error
    assumed: *noise
    recorded: differs
    reason: *variant_reason
    inferred: {recorded: agrees}
  - place: Discussion, varying conditions
    claim: λ at CV 0.5 with fluctuations of 10% in food and ±1 °C
    published: 2.21
    ours: acartia_fluctuating("lambda_paper", cv=0.5, fluctuation="lower")
    tolerance: 0.033
    basis: *lambda_error
    assumed: *noise
    recorded: differs
    reason: *variant_reason
    inferred: {recorded: differs, reason: *inferred_dome_lambda}
  - place: Discussion, varying conditions
    claim: λ at CV 0 with fluctuations of 25% in food and ±2 °C
    published: 1.5
    ours: acartia_fluctuating("lambda_paper", cv=0, fluctuation="higher")
    tolerance: 0.024
    basis: *lambda_error
    assumed: *noise
    recorded: differs
    reason: *variant_reason
    chosen_on: true
    inferred:
      recorded: differs
      reason: Not known. The larger fluctuations lower our λ a little, and raise the paper's.
  - place: Discussion, varying conditions
    claim: λ at CV 0.25 with fluctuations of 25% in food and ±2 °C
    published: 1.76
    ours: acartia_fluctuating("lambda_paper", cv=0.25, fluctuation="higher")
    tolerance: 0.0273
    basis: *lambda_error
    assumed: *noise
    recorded: differs
    reason: *variant_reason
    inferred: {recorded: agrees}
  - place: Discussion, varying conditions
    claim: λ at CV 0.5 with fluctuations of 25% in food and ±2 °C
    published: 2.22
    ours: acartia_fluctuating("lambda_paper", cv=0.5, fluctuation="higher")
    tolerance: 0.0331
    basis: *lambda_error
    assumed: *noise
    recorded: differs
    reason: *variant_reason
    inferred: {recorded: differs, reason: *inferred_dome_lambda}
  - place: Discussion, varying conditions
    claim: Fluctuations have no effect (under 5%) on λ
    published: true
    ours: >-
      max(abs(acartia_fluctuating("lambda_paper", fluctuation="lower") /
      expt1("lambda_paper", mortality_curve="dome", mortality_level="high") - 1)) < 0.05 and
      max(abs(acartia_fluctuating("lambda_paper", fluctuation="higher") /
      expt1("lambda_paper", mortality_curve="dome", mortality_level="high") - 1)) < 0.05
    assumed: *noise
    recorded: agrees
    inferred: {recorded: agrees}
  - place: Discussion, variable κ
    claim: λ at CV 0 when κ has CV 0.15
    published: 2.49
    ours: acartia_kappa("lambda_paper", cv=0, kappa_cv=0.15)
    tolerance: 0.0365
    basis: *lambda_error
    assumed: &kappa the law of κ, the reconstructed dome, and our reading of the paper's λ
    recorded: differs
    reason: &kappa_reason Not known. Variable κ adds 0.26 to our λ at CV 0, and 1.02 to the paper's.
    chosen_on: true
    inferred:
      recorded: differs
      reason: &inferred_kappa Not known. Variable κ adds about 0.6 to λ at CV 0, and 1.02 to the paper's.
  - place: Discussion, variable κ
    claim: λ at CV 0.5 when κ has CV 0.15
    published: 2.71
    ours: acartia_kappa("lambda_paper", cv=0.5, kappa_cv=0.15)
    tolerance: 0.0393
    basis: *lambda_error
    assumed: *kappa
    recorded: differs
    reason: *kappa_reason
    inferred: {recorded: differs, reason: *inferred_kappa}
  - place: Discussion, variable κ
    claim: A CV of 0.15 in κ raises survival at every CV of the other traits
    published: true
    ours: all(acartia_kappa("survival", kappa_cv=0.15) > acartia_kappa("survival", kappa_cv=0))
    assumed: *kappa
    recorded: agrees
    inferred: {recorded: agrees}
  - place: Discussion, variable κ
    claim: A CV of 0.15 in κ raises eggs at every CV of the other traits
    published: true
    ours: all(acartia_kappa("eggs", kappa_cv=0.15) > acartia_kappa("eggs", kappa_cv=0))
    assumed: *kappa
    recorded: agrees
    inferred: {recorded: agrees}
  - place: Discussion, variable κ
    claim: A CV of 0.15 in κ raises λ at every CV of the other traits
    published: true
    ours: all(acartia_kappa("lambda_paper", kappa_cv=0.15) > acartia_kappa("lambda_paper", kappa_cv=0))
    assumed: *kappa
    recorded: agrees
    inferred: {recorded: agrees}
  - place: Discussion, variable κ
    claim: λ still rises with CV at every variability of κ
    published: true
    ours: all(diff(acartia_kappa("lambda_paper"), axis=0) > 0)
    assumed: *kappa
    recorded: agrees
    inferred:
      recorded: differs
      reason: With variable κ, λ falls from CV 0.25 to 0.5.
  - place: Table A2
    claim: Days in stage N1
    published: 0.466
    ours: expt1_a2("stage_duration", stage="N1")
    tolerance: 0.00339
    basis: &one_run half the last digit, plus two standard errors of the paper's single run, from the SD of our replicates
    recorded: differs
    reason: &stage_reason >-
      Over all that complete the stage, as the paper's text has it, ours are 3 to 6% longer. Over those that go on to
      mature they are within 3.4%, so the table may hold those.
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Table A2
    claim: Days in stage N2
    published: 0.491
    ours: expt1_a2("stage_duration", stage="N2")
    tolerance: 0.00391
    basis: *one_run
    recorded: differs
    reason: *stage_reason
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Table A2
    claim: Days in stage N3
    published: 0.529
    ours: expt1_a2("stage_duration", stage="N3")
    tolerance: 0.00393
    basis: *one_run
    recorded: differs
    reason: *stage_reason
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Table A2
    claim: Days in stage N4
    published: 0.563
    ours: expt1_a2("stage_duration", stage="N4")
    tolerance: 0.00466
    basis: *one_run
    recorded: differs
    reason: *stage_reason
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Table A2
    claim: Days in stage N5
    published: 0.602
    ours: expt1_a2("stage_duration", stage="N5")
    tolerance: 0.00523
    basis: *one_run
    recorded: differs
    reason: *stage_reason
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Table A2
    claim: Days in stage N6
    published: 0.639
    ours: expt1_a2("stage_duration", stage="N6")
    tolerance: 0.00645
    basis: *one_run
    recorded: differs
    reason: *stage_reason
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Table A2
    claim: Days in stage C1
    published: 0.679
    ours: expt1_a2("stage_duration", stage="C1")
    tolerance: 0.00771
    basis: *one_run
    recorded: differs
    reason: *stage_reason
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Table A2
    claim: Days in stage C2
    published: 0.729
    ours: expt1_a2("stage_duration", stage="C2")
    tolerance: 0.00918
    basis: *one_run
    recorded: differs
    reason: *stage_reason
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Table A2
    claim: Days in stage C3
    published: 0.755
    ours: expt1_a2("stage_duration", stage="C3")
    tolerance: 0.0099
    basis: *one_run
    recorded: differs
    reason: *stage_reason
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Table A2
    claim: Days in stage C4
    published: 0.811
    ours: expt1_a2("stage_duration", stage="C4")
    tolerance: 0.0116
    basis: *one_run
    recorded: differs
    reason: *stage_reason
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Table A2
    claim: Days in stage C5
    published: 0.834
    ours: expt1_a2("stage_duration", stage="C5")
    tolerance: 0.0128
    basis: *one_run
    recorded: differs
    reason: *stage_reason
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Table A2
    claim: Days in stage C6, the adult
    published: 21.03
    ours: expt1_a2("stage_duration", stage="C6")
    tolerance: 0.278
    basis: *one_run
    recorded: differs
    reason: Not known. At 0.114 a day an adult lives 8.8 days on average, and at the table's own σ 11.5.
    chosen_on: true
    inferred:
      recorded: differs
      reason: Not known. At 0.114 a day an adult lives 8.8 days on average.
  - place: Table A2
    claim: Days in the 11 juvenile stages together
    published: 7.098
    ours: sum(expt1_a2("stage_duration_of_adults")[:11])
    tolerance: 0.0913
    basis: *one_run
    assumed: that D is a mean over the animals that go on to mature, a reading chosen with the table in view
    recorded: agrees
    chosen_on: true
    inferred:
      ours: sum(expt1_a2("stage_duration")[:11])
      recorded: agrees
  - place: Table A2
    claim: Survival σ of a juvenile stage, which the caption calls daily; ours is hourly
    published: 0.995
    ours: mean(expt1_a2("stage_survival")[:11])
    tolerance: 0.0005
    basis: *digit
    assumed: that the juvenile rows are hourly
    recorded: agrees
    reason: A daily survival at 0.114 would be 0.892.
    chosen_on: true
    inferred: {recorded: agrees}
  - place: Table A2
    claim: Daily survival σ of adults
    published: 0.917
    ours: expt1_a2("stage_survival", stage="C6")
    tolerance: 0.0005
    basis: *digit
    recorded: differs
    reason: Not known. The stated rate of 0.114 a day gives 0.892, and the table's juvenile rows follow it.
    chosen_on: true
    inferred:
      recorded: differs
      reason: Not known. The stated rate of 0.114 a day gives 0.892.
  - place: Table A2
    claim: F, female nauplii per female and day
    published: 11.81
    ours: expt1_a2("stage_F", stage="C6")
    tolerance: 0.386
    basis: *one_run
    recorded: differs
    reason: >-
      Ours is 25% of a female's eggs, as the text says. Halving it once more would give 11.2; whether the paper did so
      is not known.
    chosen_on: true
    inferred: {recorded: agrees}
