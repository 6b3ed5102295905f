format: 1
name: williams-otto-mismatch
description: The plant has three reactions and the model two, so no fit of the parameters finds the optimum.
time_unit: s

constants:
  noise: 0   # of each mass fraction

sections:
  reactor:
    unit: units/williams-otto-two-reactions.yaml
    set: {FA: 1.8275, FB: {value: 7, max: 7}, TR: {value: 70, min: 70}, holdup: 2105.2}
    measure: {XA: noise, XB: noise, XE: noise, XP: noise, XG: noise}

economics:
  maximize: reactor.F * (1043.38 * reactor.XP + 20.92 * reactor.XE) - 79.23 * reactor.FA - 118.34 * reactor.FB
  subject_to:
    unreacted: reactor.XA <= 0.12
    waste: reactor.XG <= 0.08
  decisions: [reactor.FB, reactor.TR]

plant:
  sample: 1 h   # ten residence times, so each sample is a steady state
  duration: 48 h
  units:
    reactor:
      unit: units/williams-otto.yaml
      set:
        phi: ["log(1.6599e6) - 6666.7 / 383.15", "log(7.2117e8) - 8333.3 / 383.15", "log(2.6745e12) - 11111 / 383.15"]
        psi: [-6666.7 / 383.15, -8333.3 / 383.15, -11111 / 383.15]

strategies:
  two-step:
    method: mpa
    parameters: [reactor.phi]
    detector: {method: spread, window: 3, hold: 1}
  ma: {method: ma, settle: 0}
  mawqa: {method: mawqa, settle: 0}
  ma-gp: {method: ma-gp, settle: 0, backoff: 0.25}
