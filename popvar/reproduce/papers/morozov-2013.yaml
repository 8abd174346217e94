# Rules for the paper's words: two diagrams are "similar" if their stable domains share over half of
# their union, and a region is "much broader" if it is at least 1.5 times as large.
citation: >-
  Morozov, Pasternak & Arashkevich (2013), Revisiting the role of individual variability in
  population persistence and stability

conclusions:
  stability:
    place: Abstract
    conclusion: >-
      Prey that vary in growth and vulnerability can damp predator-prey cycles and persist, even with unlimited
      resources.
    note: Of Fig. 3's 15 equilibria, 14 are stable. The range of growth rates is assumed.
  mechanism:
    place: Abstract
    conclusion: >-
      The less vulnerable prey dominate when predators are many, and the distribution recovers when they are few.
  tradeoff:
    place: Results; Discussion
    conclusion: >-
      Persistence needs variation in both growth and vulnerability, and a steep enough trade-off between them.
    note: Variation in vulnerability alone can stabilise too.
  inheritance:
    place: Results
    conclusion: Persistence needs offspring to differ from their parents.
    note: With near-perfect inheritance some cycles persist, but with prey below 1e-16 µg a litre.
  robust:
    place: Discussion
    conclusion: The results do not depend on the form of inheritance or of saturation.

experiments:
  trait3a: {config: trait-fig3a}
  trait3b: {config: trait-fig3b}
  trait4a: {config: trait-fig4a}
  trait4b: {config: trait-fig4b}
  trait4c: {config: trait-fig4c}
  trait4d: {config: trait-fig4d-coarse}
  trait4a_curves: {config: trait-fig4a-curves}
  trait4b_curves: {config: trait-fig4b-curves}
  trait4c_curves: {config: trait-fig4c-curves}
  trait4d_curves: {config: trait-fig4d-curves}
  trait5: {config: trait-fig5}
  trait5_rest: {config: trait-fig3b, set: {curve: dip_3, b: 0.045}}
  trait_shock: {config: trait-fig5, set: {Z0: 200, t_end: 20000}}
  trait_cycles: {config: trait-fig4b-curves, set: {delta_a: 2}}
  inheritance: {config: trait-inheritance}
  clones: {config: trait-fig3a, set: {a0: 1, delta_a: 2, D: 0.02}}
  diffusion: {config: trait-diffusion}
  capacity: {config: trait-capacity}
  trait_plain: {config: trait-capacity, set: {K: null, D: 0.7}}
  trait_weighted: {config: trait-capacity, set: {K: null, D: 0.7, saturation: weighted}}
  parabolic_kernel: {config: trait-capacity, set: {K: null, D: 0.7, kernel: parabolic}}
  shapes: {config: trait-shapes}

figures:
  - place: Fig. 3A
    caption: >-
      The prey's growth rates at equilibrium under a linear trade-off. In the legend's order, these are the
      paper's curves 1 to 4 and 1′ to 3′. The range of R, 0.2 to 1.5, is
      assumed here and below.
    experiment: trait3a
  - place: Fig. 3B
    caption: >-
      The same under a parabolic trade-off. In the legend's order, these are the paper's curves 1′ to 4′
      and 1 to 4.
    experiment: trait3b
  - place: Fig. 4A
    caption: >-
      Regimes and their boundaries for a falling trade-off at D = 5. The paper's domains 1, 2 and 3
      are unbounded, stable and cycle. In all four panels the axes, their limits and the sign of the
      gradient are assumed.
    experiment: trait4a
    curves: trait4a_curves
  - place: Fig. 4B
    caption: The same for a rising trade-off.
    experiment: trait4b
    curves: trait4b_curves
  - place: Fig. 4C
    caption: >-
      Regimes by the range of growth rates, for a falling trade-off at D = 0.3. There is no
      equilibrium where a(R) reaches 0.
    experiment: trait4c
    curves: trait4c_curves
  - place: Fig. 4D
    caption: The same for a rising trade-off, on a coarser grid than the config trait-fig4d has.
    experiment: trait4d
    curves: trait4d_curves
  - place: Fig. 5A
    caption: >-
      The prey's growth rates at a trough of the predator (day 21.75), as it rises (27.25) and at
      its peak (31.5). The least vulnerable prey have R = 0.85. D = 1 and the start are assumed.
    experiment: trait5
    plot:
      y: density
      x: trait
      hue: time
      select: {time: [21.75, 27.25, 31.5]}
      labels: {time: the predator, time.21.75: at its trough, time.27.25: rising, time.31.5: at its peak}
      title: The trait distribution through a cycle
  - place: Fig. 5B
    caption: >-
      The predator's intake against total prey over three cycles of the same run. It spirals
      inward, with prey rising on each upper branch. The paper's dashed curve H0 is not drawn.
    experiment: trait5
    plot: {select: {time: "10:85"}, title: The overall response through damped cycles}

claims:
  - place: Results, paragraph 1
    claim: With a very small D, the prey gather at the growth rate that maximises R − a(R), here 0.2
    published: 0.2
    ours: clones("trait")[argmax(clones("density"))]
    tolerance: 0.02
    basis: the kernel's half width D
    recorded: differs
    reason: >-
      Tried with a = 1 + 2R and D = 0.02. A class holds its own while the predator is at R/a(R), so
      the largest ratio wins, not the largest difference. The two pick the same class under a
      falling trade-off.
  - place: Results, paragraph 1
    claim: With a very small D the equilibrium is unstable
    published: true
    ours: clones("eig_real") > 0 and all(inheritance("eig_real", D=0.05) > 0)
    recorded: agrees
    tests: inheritance
  - place: Results, paragraph 2; Fig. 3A
    claim: Stable equilibria among the four curves with a falling trade-off
    published: 4
    ours: sum(trait3a("eig_real")[:4] < 0)
    tolerance: 0
    basis: a count
    assumed: &range the range of R
    recorded: agrees
    tests: stability
  - place: Results, paragraph 2; Fig. 3A
    claim: Stable equilibria among the three curves with a rising trade-off
    published: 3
    ours: sum(trait3a("eig_real")[4:] < 0)
    tolerance: 0
    basis: a count
    assumed: *range
    recorded: differs
    reason: >-
      Curve 3′ (D = 0.3) has a leading eigenvalue of +0.0037 a day. The cause is not known; the
      paper's range of R may not be ours.
    tests: stability
  - place: Results, paragraph 2; Fig. 3B
    claim: Stable equilibria among the eight curves with a parabolic trade-off
    published: 8
    ours: sum(trait3b("eig_real") < 0)
    tolerance: 0
    basis: a count
    assumed: *range
    recorded: agrees
    tests: stability
  - place: Results, paragraph 3; Fig. 3A
    claim: At D = 5 the density follows 1/a(R) for a linear trade-off (largest over least density × a)
    published: 1
    ours: >-
      max(trait3a("density", curve="rising_1") * (0.2 + 0.72 * trait3a("trait")))
      / min(trait3a("density", curve="rising_1") * (0.2 + 0.72 * trait3a("trait")))
    tolerance: 0.07
    basis: &flat the law is exact for a flat kernel, and at D = 5 the kernel varies by 7% over the range
    recorded: agrees
  - place: Results, paragraph 3; Fig. 3B
    claim: The same for a parabolic trade-off
    published: 1
    ours: >-
      max(trait3b("density", curve="dip_4") * (1 - 2 * (trait3b("trait") - 0.2) * (1.5 - trait3b("trait"))))
      / min(trait3b("density", curve="dip_4") * (1 - 2 * (trait3b("trait") - 0.2) * (1.5 - trait3b("trait"))))
    tolerance: 0.07
    basis: *flat
    recorded: agrees
  - place: Results, paragraph 3; Fig. 3B
    claim: Curves 2 and 3 rise throughout, though the trade-off is not monotonic
    published: true
    ours: >-
      all(diff(trait3b("density", curve="dip_2,dip_3")) > 0)
      or all(diff(trait3b("density", curve="hump_2,hump_3")) > 0)
    assumed: *range
    recorded: differs
    reason: >-
      The text describes the dip, while the caption gives those numbers to the hump, so both were
      tried. Every dip curve peaks near R = 0.85. The hump's curve 1 does rise throughout, but its
      curves 2 and 3 fall until R = 0.26 and 0.71. The paper's labels may be mixed up.
  - place: Results, paragraph 3; Fig. 3A
    claim: Curve 1, with a falling trade-off, rises throughout
    published: true
    ours: all(diff(trait3a("density", curve="falling_1")) > 0)
    assumed: *range
    recorded: agrees
  - place: Results, paragraph 3
    claim: Both falling and rising trade-offs can stabilise the system
    published: true
    ours: any(trait4a("regime", b="0.01:0.15") == "stable") and any(trait4b("regime", b="0.01:0.15") == "stable")
    recorded: agrees
    tests: stability
  - place: Results, paragraph 5; Fig. 4
    claim: There are three regimes, of growing oscillations, a stable equilibrium and a stable cycle
    published: true
    ours: >-
      any(trait4b("regime") == "unbounded") and any(trait4b("regime") == "stable")
      and any(trait4b("regime") == "cycle")
    recorded: agrees
  - place: Results, paragraph 5
    claim: A stable equilibrium is only locally so, and a distant start is lost
    published: true
    ours: >-
      trait5_rest("eig_real") < 0
      and (trait_shock("status") == "unbounded" or trait_shock("status") == "collapsed")
    recorded: agrees
    reason: Tried with Fig. 5's values and 200 µg of prey a litre.
  - place: Results, paragraph 5
    claim: A stable cycle is only locally so, since a larger unstable one surrounds it
    published: true
    ours: >-
      max(trait_cycles("prey_max", kind="cycle", stability="unstable"))
      > max(trait_cycles("prey_max", kind="cycle", stability="stable"))
    recorded: agrees
    reason: Tried on the slice of Fig. 4B at a gradient of 2.
  - place: Results, paragraph 6
    claim: With saturation, persistence needs a gradient of a(R) above a threshold
    published: true
    ours: >-
      all(trait4a("regime", b=0.015, delta_a="-0.05:0") == "unbounded")
      and all(trait4a("regime", b=0.015, delta_a="-0.65:-0.4") == "stable")
    recorded: agrees
    tests: tradeoff
  - place: Results, paragraph 6
    claim: A small range of growth rates needs a steep trade-off (steeper at each of 0.8, 0.5 and 0.3)
    published: true
    ours: >-
      0 > max(where(trait4c("regime", R_width=0.8) == "stable", trait4c("delta_a"), -2))
      > max(where(trait4c("regime", R_width=0.5) == "stable", trait4c("delta_a"), -2))
      > max(where(trait4c("regime", R_width=0.3) == "stable", trait4c("delta_a"), -2)) > -2
    assumed: the axes of Fig. 4, and that small means under 1
    recorded: agrees
    reason: Above a range of about 1 the trend turns, and the gradient needed goes from −0.20 to −0.23.
    tests: tradeoff
  - place: Results, paragraph 6
    claim: Varied growth rates with one vulnerability give no persistence
    published: true
    ours: >-
      all(trait4a("regime", delta_a=0)[1:] == "unbounded")
      and all(trait4c("regime", delta_a=0) == "unbounded")
    recorded: agrees
    tests: tradeoff
  - place: Results, paragraph 6
    claim: Saturation narrows the stable domain, which is widest at b = 0
    published: true
    ours: >-
      all(diff(sum(trait4a("regime") == "stable", axis=0)) <= 0)
      and all(diff(sum(trait4b("regime") == "stable", axis=0)) <= 0)
      and sum(trait4a("regime", b=0) == "stable") > sum(trait4a("regime", b=0.3) == "stable")
    recorded: agrees
  - place: Results, paragraph 6
    claim: A larger D generally widens the domains of persistence
    published: true
    ours: >-
      all(diff(sum(inheritance("regime") != "unbounded", axis=0)) >= 0)
      and sum(inheritance("regime", D=5) != "unbounded") > sum(inheritance("regime", D=0.05) != "unbounded")
    assumed: &gradients the range of R, and the gradients tried (−0.6 to 3)
    recorded: agrees
    reason: Of ten gradients, 6 persist at D = 0.05 and 0.1, and 8 at 0.3. There is no further gain up to D = 5.
    tests: inheritance
  - place: Results, paragraph 6
    claim: A larger D can also end persistence
    published: true
    ours: any((inheritance("regime", D=0.3) != "unbounded") & (inheritance("regime", D=5) == "unbounded"))
    assumed: *gradients
    recorded: agrees
  - place: Results, paragraph 6
    claim: With a very small D nothing persists
    published: true
    ours: all(inheritance("regime", D=0.05) == "unbounded")
    assumed: that D = 0.05 is very small, and the gradients tried (−0.6 to 3)
    recorded: differs
    reason: >-
      True of falling trade-offs, but gradients of 1 and more keep a stable cycle. Prey fall below
      1e-16 µg a litre on it, which a simulation would take for extinction.
    tests: inheritance
  - place: Results, paragraph 7; Fig. 5
    claim: The oscillations are damped
    published: true
    ours: >-
      trait5_rest("eig_real") < 0
      and ptp(trait5("prey", time="150:200")) < ptp(trait5("prey", time="50:100"))
    assumed: &run D, the start and the range of R
    recorded: agrees
    tests: stability
  - place: Results, paragraph 7; Fig. 5A
    claim: The least vulnerable prey are commoner at the predator's peak than at its trough
    published: true
    ours: >-
      trait5("density", time="20:40", trait=0.85)[argmax(trait5("predator", time="20:40"))]
      > trait5("density", time="20:40", trait=0.85)[argmin(trait5("predator", time="20:40"))]
    assumed: *run
    recorded: agrees
    tests: mechanism
  - place: Results, paragraph 7; Fig. 5A
    claim: The distribution is more even at the predator's trough than at its peak
    published: true
    ours: >-
      std(trait5("density", time="20:40")[argmin(trait5("predator", time="20:40"))])
      < std(trait5("density", time="20:40")[argmax(trait5("predator", time="20:40"))])
    assumed: *run
    recorded: agrees
    tests: mechanism
  # H0 = c·Z/(1 + bZ), where c makes it m/θ = 0.2 at the equilibrium. These compare the mean H/H0.
  - place: Results, paragraph 8; Fig. 5B
    claim: While prey increase, intake is on average above H0, that of the equilibrium distribution
    published: true
    ours: >-
      sum((trait5("intake", time="20:200") * (1 / trait5("prey", time="20:200") + 0.045)
      / (0.2 * (1 / trait5_rest("eq_prey") + 0.045)) - 1) * (gradient(trait5("prey", time="20:200")) > 0)) > 0
    assumed: *run
    recorded: agrees
    tests: mechanism
  - place: Results, paragraph 8; Fig. 5B
    claim: While prey decrease, it is on average below H0
    published: true
    ours: >-
      sum((trait5("intake", time="20:200") * (1 / trait5("prey", time="20:200") + 0.045)
      / (0.2 * (1 / trait5_rest("eq_prey") + 0.045)) - 1) * (gradient(trait5("prey", time="20:200")) < 0)) < 0
    assumed: *run
    recorded: agrees
    tests: mechanism
  - place: The model, after Eq. 4
    claim: A parabolic kernel gives a similar diagram
    published: true
    ours: >-
      sum((parabolic_kernel("regime") == "stable") & (trait_plain("regime") == "stable"))
      > 0.5 * sum((parabolic_kernel("regime") == "stable") | (trait_plain("regime") == "stable"))
    assumed: the kernel's formula
    recorded: agrees
    reason: &similar Tried on Fig. 4A's window at D = 0.7. Similar means that the stable domains share over half of their union.
    tests: robust
  - place: Discussion, paragraph 4
    claim: A trade-off with several peaks and dips can stabilise too
    published: true
    ours: shapes("eig_real", shape="zigzag") < 0
    assumed: the trade-off, a zigzag between 0.3 and 0.9, and D = 1
    recorded: agrees
    tests: stability
  - place: Discussion, paragraph 4
    claim: Varied vulnerability with one growth rate cannot stabilise
    published: true
    ours: shapes("eig_real", shape="one_growth_rate") >= 0
    recorded: differs
    reason: >-
      With R within 0.0001 of 0.85 and a from 0.3 to 0.9, the leading eigenvalue is −0.0065 a day.
      The author's chapter also finds stability with equal growth rates (its Fig. 7a). Narrowing the
      range at a fixed gradient, as in Fig. 4C, removes the variation in a too, which may be the cause.
    tests: tradeoff
  - place: Discussion, after Eq. 8
    claim: The equilibrium can be stable with trait diffusion k = 0.5
    published: true
    ours: any(diffusion("eig_real", k=0.5) < 0)
    assumed: &diffusing D, b, the gradients tried and zero flux at the ends
    recorded: agrees
  - place: Discussion, after Eq. 8
    claim: It cannot with k = 5
    published: true
    ours: all(diffusion("eig_real", k=5) > 0)
    assumed: *diffusing
    recorded: agrees
  - place: Discussion, on empirical tests
    claim: A falling linear trade-off can give a bell-shaped distribution, with its peak inside the range
    published: true
    ours: any(argmax(trait3a("density")[:4], axis=1) < argmax(trait3a("trait")))
    assumed: the range of R, and that Fig. 3A's four curves cover the case
    recorded: differs
    reason: >-
      All four curves rise to the end of the range. The parabolic trade-off with a negative gradient
      does give a bell (Fig. 3B), so the text's Eq. 6 may be a slip for Eq. 7.
  - place: Discussion, on robustness
    claim: Saturation weighted by vulnerability gives a similar diagram
    published: true
    ours: >-
      sum((trait_weighted("regime") == "stable") & (trait_plain("regime") == "stable"))
      > 0.5 * sum((trait_weighted("regime") == "stable") | (trait_plain("regime") == "stable"))
    assumed: the weights' formula
    recorded: agrees
    reason: *similar
    tests: robust
  - place: Discussion, on robustness
    claim: With K = 200 the region of stable equilibria and cycles is much broader (1.5 times or more)
    published: true
    ours: >-
      sum((capacity("regime")[1] == "stable") | (capacity("regime")[1] == "cycle"))
      >= 1.5 * sum((capacity("regime")[0] == "stable") | (capacity("regime")[0] == "cycle"))
    assumed: how K enters the births, and the axes of Fig. 4A
    recorded: agrees
    reason: >-
      With K every orbit is bounded, so nearly all of the gain is cycles, however deep. The stable
      share only rises from 22% to 23%.
