format: 1
name: catalyst
description: A stirred reactor whose catalyst loses half its activity, so that the best feed rate falls.
time_unit: min

sections:
  reactor:
    unit:
      constants:
        V: {value: 100, unit: L}
      inputs:
        feed: {value: 20, min: 1, max: 40, unit: L/min}
      parameters:
        k: {value: 0.2, min: 0.01, max: 1, unit: 1/min, description: catalyst activity}
      states:
        A: {start: 1, min: 0, unit: mol/L}
      equations: |
        der(A) = feed / V * (1 - A) - k * A
        product = feed * (1 - A)
    measure:
      A: {noise: 0.005}
    estimator:
      method: ekf
      parameters: {k: {drift: 0.002}}

economics:
  maximize: 4 * reactor.product - reactor.feed
  subject_to:
    capacity: reactor.product <= 9
  decisions: [reactor.feed]

plant:
  sample: 1
  duration: 600
  disturbances: |
    reactor.k = 0.2 - 0.1 * min(1, t / 400)

strategies:
  ropa: {method: ropa, period: 10}
  mpa: {method: mpa}
  hold: {method: hold}
