format: 1
name: williams-otto-drift
description: The model lacks a reaction, and the catalyst's activity wanders. Neither new parameters nor modifiers are enough alone.
time_unit: s

sections:
  reactor:
    unit: units/williams-otto-two-reactions.yaml
    set: {FA: 1.8275, FB: {value: 4.8, max: 7}, TR: {value: 85, min: 70}, holdup: 2105.2}
    measure: {XA: 0.1%, XB: 0.1%, XE: 0.1%, XP: 0.1%, XG: 0.1%}
    estimator: {method: ekf, parameters: [phi]}

economics:
  maximize: reactor.F * (1043.38 * reactor.XP + 20.92 * reactor.XE) - 79.23 * reactor.FA - 118.34 * reactor.FB
  decisions: [reactor.FB, reactor.TR]

plant:
  sample: 3 min
  duration: 72 h
  score_every: 2
  units: {reactor: units/williams-otto.yaml}
  disturbances: |
    reactor.phi[1] = -3.077 + 0.3 * sin(2 * pi * t / 86400)
    reactor.phi[2] = -1.353 + 0.3 * sin(2 * pi * t / 86400)

strategies:
  ropa-ma: {method: ropa-ma, period: 15 min, every: 6 h, settle: 24 min, window: 3, probe: 0.05}
  ropa: {method: ropa, period: 15 min}
  ma: {method: ma, settle: 24 min, window: 3, probe: 0.1, filter: 0.3}
  hold: {method: hold}
