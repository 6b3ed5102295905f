# Crude oil is split over two branches of two exchangers each, then joined and fired up to 620 K.
# As one branch fouls, the split that saves the most fuel shifts to the other.
#
#              +-> exchanger[1] -> exchanger[2] -+
#   splitter --+                                 +-> mixer -> furnace
#              +-> exchanger[3] -> exchanger[4] -+
format: 1
name: exchanger-train
description: A crude preheat train in SI units, one branch of which fouls.

sections:
  splitter:
    unit: splitter
    set: {F_in: 100, T_in: 310, share: {value: 0.5, min: 0.1, max: 0.9}}
  exchanger[1:4]:
    unit: heat-exchanger
    set:                        # a list has one value for each exchanger
      cp_hot: 2500
      cp_cold: 2200
      mass_hot: 4000
      mass_cold: 6000
      F_hot_in: [40, 35, 25, 30]
      T_hot_in: [450, 570, 430, 540]
      UA: [1.5e5, 2e5, 1e5, 1.5e5]
    measure:
      T_hot: {noise: 0.3}
      T_cold: {noise: 0.3}
    estimator:
      method: ekf
      parameters: {UA: {drift: 0.03%}}
  mixer:
    unit: mixer
  furnace:                      # too simple to need a file of its own
    unit:
      constants:
        cp: {value: 2200, unit: J/(kg K)}
        efficiency: 0.85
      inputs:
        F_in: {unit: kg/s}
        T_in: {unit: K}
        T: {value: 620, unit: K}
      equations: |
        fuel = F_in * cp * (T - T_in) / efficiency    # W

connections: |
  for b in 1:2:
    exchanger[2*b-1].F_cold_in = splitter.F[b]
    exchanger[2*b-1].T_cold_in = splitter.T
    exchanger[2*b].F_cold_in = exchanger[2*b-1].F_cold
    exchanger[2*b].T_cold_in = exchanger[2*b-1].T_cold
    mixer.F_in[b] = exchanger[2*b].F_cold
    mixer.T_in[b] = exchanger[2*b].T_cold
  furnace.F_in = mixer.F
  furnace.T_in = mixer.T

economics:
  minimize: 1e-8 * furnace.fuel                       # per second, at 10 a gigajoule
  subject_to:
    no_boiling[1:2]: exchanger[2*i].T_cold <= 520
  decisions: [splitter.share]

plant:
  sample: 2 min
  duration: 12 h
  disturbances: |
    # A fouling resistance, in K/W, grows in series with the clean wall's.
    exchanger[1].UA = 1 / (1 / 1.5e5 + 1e-5 * min(1, t / 28800))
    exchanger[2].UA = 1 / (1 / 2e5 + 1e-5 * min(1, t / 28800))

strategies:
  ropa: {method: ropa, period: 30 min}
  mpa: {method: mpa}
  hold: {method: hold}
