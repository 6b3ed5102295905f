format: 1
name: cstr-ne
description: Both rate constants of a stirred reactor are 20% off, and fixed gains on three noisy concentrations correct its feeds.
time_unit: min

constants:
  case: {value: 1, description: "k1 and k2 are 1: both high, 2: both low, 3: high and low, 4: low and high"}
  level: {value: 0.5, description: the sensors' noise in percent}

sections:
  reactor:
    unit: units/stirred-reactor.yaml
    set:
      Qa: {value: 0.555733, min: 0.05, max: 2}   # the feeds start at the model's optimum
      Qc: {value: 0.766962, min: 0.05, max: 2}
      CA_in: 2
      CC_in: 1.5
      k1: {value: 0.65, min: 0}
      k2: {value: 0.014, min: 0}
    measure:
      CA: {noise: level%}
      CC: {noise: level%}
      CD: {noise: level%}

economics:
  maximize: (reactor.CD * reactor.Qout)^2 / (reactor.Qa * reactor.CA_in) - 0.5 * (reactor.Qa^2 + reactor.Qc^2)
  decisions: [reactor.Qa, reactor.Qc]

plant:
  sample: 2000   # five residence times, so each reading is of a steady state
  duration: 20000
  set:
    reactor.k1: 0.65 * if(case == 1 or case == 3, 1.2, 0.8)
    reactor.k2: 0.014 * if(case == 1 or case == 4, 1.2, 0.8)

strategies:
  # Designed for the noise that the sensors have.
  ne: &ne
    method: ne
    period: 2000
    parameters: {reactor.k1: {sd: 25%}, reactor.k2: {sd: 25%}}
  # Designed for the noise that de Oliveira, Jäschke and Skogestad (2015) assume: about 0.5% on each sensor and feed.
  ne-published:
    <<: *ne
    noise: {reactor.CA: 0.0003, reactor.CC: 0.0003, reactor.CD: 0.0039, reactor.Qa: 0.0028, reactor.Qc: 0.0038}
  ne-blind:
    <<: *ne
    estimate: noise-blind
  hold: {method: hold}
