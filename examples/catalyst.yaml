# A study: the plant's equations, what it earns, and an experiment on it. 'rto check' finds mistakes, and 'rto run' runs it.
format: 1
name: catalyst
description: A stirred reactor whose catalyst loses half its activity, so that the best feed rate falls.
time_unit: min

# Each section is one piece of plant. Join several under 'connections', with lines such as: reactor.feed = pump.flow
sections:
  reactor:
    # The equations, inline. A unit can also be a file, or one of those that 'rto list' shows.
    unit:
      constants:
        V: {value: 100, unit: L}
      # An input is decided, connected, measured, or left at its value.
      inputs:
        feed: {value: 20, min: 1, max: 40, unit: L/min}
      # A parameter may be estimated, within its bounds.
      parameters:
        k: {value: 0.2, min: 0.01, max: 1, unit: 1/min, description: catalyst activity}
      # Each state needs a der() line. Its start is the solver's first guess.
      states:
        A: {start: 1, min: 0, unit: mol/L}
      equations: |
        der(A) = feed / V * (1 - A) - k * A
        product = feed * (1 - A)
    # The sensors, each with one standard deviation of its noise.
    measure:
      A: {noise: 0.005}
    # What keeps the parameters current. The drift is how far one may wander in a time unit.
    estimator:
      method: ekf
      parameters: {k: {drift: 0.002}}

# What is optimized, at steady state.
economics:
  maximize: 4 * reactor.product - reactor.feed
  subject_to:
    capacity: reactor.product <= 9
  decisions: [reactor.feed]

# The simulated truth, which the optimizer sees only through the sensors.
plant:
  sample: 1
  duration: 600
  disturbances: |
    reactor.k = 0.2 - 0.1 * min(1, t / 400)

# Optimize on a clock; wait for a steady state, fit and optimize; or do nothing.
strategies:
  ropa: {method: ropa, period: 10}
  mpa: {method: mpa}
  hold: {method: hold}
