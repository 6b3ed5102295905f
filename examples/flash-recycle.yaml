# A turns into the lighter B, which a flash takes off as gas. The liquid goes back to the reactor,
# but for a purge that lets a heavy impurity out.
#
#   fresh -> mixer -> reactor -> flash -> product
#              ^                   |
#              +---- splitter <----+
#                       +-> purge
format: 1
name: flash-recycle
description: A reactor and a flash in a recycle, where the catalyst loses a quarter of its activity.

sections:
  mixer:
    unit: mixer
    set:
      nc: 3                     # A, B and the impurity
      F_in[1]: {value: 1, min: 0.2, max: 2}
      T_in[1]: 330
      w_in[1, 1:3]: [0.98, 0, 0.02]
  reactor:
    unit: jacketed-reactor
    set: {nc: 3, nr: 1, volume: 3, rho: 800, cp: 2000, T_ref: 350, k_ref: 2e-3, E: 3e4, UA: 2e4, F_jacket_in: 10, T_jacket_in: 350}
    measure:
      T: {noise: 0.1}
      w[1]: {noise: 0.5%}
    estimator:
      method: ekf
      parameters: {"k_ref[1]": {drift: 0.05%}}
  flash:
    unit: flash
    set:
      nc: 3
      M: 0.1
      antoine_A: [9.1, 9, 9.2]  # they boil at 412, 350 and 503 K
      antoine_B: [1480, 1200, 1900]
      antoine_C: -50
      T: {value: 370, min: 355, max: 400}
    measure:
      F_gas: {noise: 0.5%}
  splitter:
    unit: splitter
    set:
      nc: 3
      share: {value: 0.9, min: 0.5, max: 0.99}    # to the recycle

connections: |
  reactor.F_in = mixer.F
  reactor.T_in = mixer.T
  flash.F_in = reactor.F
  flash.T_in = reactor.T
  splitter.F_in = flash.F_liquid
  splitter.T_in = flash.T
  mixer.F_in[2] = splitter.F[1]
  mixer.T_in[2] = splitter.T
  for i in 1:3:
    reactor.w_in[i] = mixer.w[i]
    flash.w_in[i] = reactor.w[i]
    splitter.w_in[i] = flash.w_liquid[i]
    mixer.w_in[2, i] = splitter.w[i]

economics:
  # Per second: product sells at 1 a kilogram, feed costs 0.7, and heat 0.02 a megajoule.
  maximize: flash.F_gas - 0.7 * mixer.F_in[1] - 2e-8 * flash.duty
  subject_to:
    purity: flash.w_gas[2] >= 0.9
    pump: splitter.F[1] <= 2
  decisions: ["mixer.F_in[1]", flash.T, splitter.share]

plant:
  sample: 2 min
  duration: 12 h
  disturbances: |
    reactor.k_ref[1] = if(t < 4 * 3600, 2e-3, 1.5e-3)

strategies:
  ropa: {method: ropa, period: 30 min, backoff: 2}
  mpa: {method: mpa}
  hold: {method: hold}
