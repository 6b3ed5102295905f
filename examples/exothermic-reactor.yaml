# A cooled reactor with three steady states at the same inputs: cold, ignited, and an unstable one between.
# The start of T picks one:
#
#   rto steady examples/exothermic-reactor.yaml
#   rto steady examples/exothermic-reactor.yaml --set reactor.T=300 --set "reactor.w[1]=0.2"
#   rto steady examples/exothermic-reactor.yaml --set reactor.T=335 --set "reactor.w[1]=0.1"
format: 1
name: exothermic-reactor
description: An ignited reactor for A -> B -> C, whose catalyst fades while its jacket fouls.

sections:
  reactor:
    unit: jacketed-reactor
    set:
      nc: 4                     # A, the product B, the waste C, and a solvent
      nr: 2
      cp: 4000
      T_ref: 350
      k_ref: [4e-3, 2e-5]
      E: [9e4, 1.1e5]
      dH: [-2e5, -5e4]
      UA: 3000
      w_in: [0.2, 0, 0, 0.8]
      F_in: {value: 1, min: 0.3, max: 3}
      F_jacket_in: {value: 0.5, min: 0.05, max: 3}
      T: {start: 375}           # near the ignited state
      w: {start: [0.01, 0.17, 0.02, 0.8]}
    measure:
      T: {noise: 0.1}
      T_jacket: {noise: 0.1}
      w[1]: {noise: 1%, every: 10 min, delay: 5 min}    # an analyser
    estimator:
      method: ekf
      parameters:               # drift is per second, the study's time unit
        k_ref[1]: {drift: 0.03%}
        UA: {drift: 0.03%}

economics:
  # Per second: B sells at 5 a kilogram, feed costs 0.6 and cooling water 0.01.
  maximize: 5 * reactor.F * reactor.w[2] - 0.6 * reactor.F - 0.01 * reactor.F_jacket
  subject_to:
    # The optimizer does not ask whether a steady state is stable. This limit keeps it on the ignited branch.
    conversion: reactor.w[1] <= 0.01
    temperature: reactor.T <= 380
  decisions: [reactor.F_in, reactor.F_jacket_in]

plant:
  sample: 1 min
  duration: 8 h
  disturbances: |
    reactor.k_ref[1] = 4e-3 * (1 - 0.3 * min(1, t / 18000))
    reactor.UA = 3000 - 600 * min(1, t / 18000)

strategies:
  ropa: {method: ropa, period: 20 min, backoff: 2}
  mpa: {method: mpa}
  hold: {method: hold}
