format: 1
name: cstr
description: A reactor whose model has the wrong rates and feed. The model's optimum lies on the by-product limit, and the plant's on the heat limit.
time_unit: min

constants:
  noise: 0   # per cent of each reading
  period: 5  # minutes between the optimizations of ldm and ropa

sections:
  reactor:
    unit:
      description: Isothermal stirred tank with the reactions A + B -> C and 2B -> D.
      constants:
        V: {value: 500, unit: L}
      inputs:
        uA: {value: 14.517808, min: 0, max: 50, unit: L/min}
        uB: {value: 14.900724, min: 0, max: 50, unit: L/min}
      parameters:
        k1: {value: 0.75, min: 0.1, max: 3, unit: L/(mol min)}
        k2: {value: 1.5, min: 0.1, max: 3, unit: L/(mol min)}
        cA_in: {value: 2, min: 1, max: 4, unit: mol/L}
        cB_in: {value: 1.5, unit: mol/L}
      states:
        cA: {start: 0.5, min: 0, unit: mol/L}
        cB: {start: 0.07, min: 0, unit: mol/L}
        cC: {start: 0.5, min: 0, unit: mol/L}
        cD: {start: 0.1, min: 0, unit: mol/L}
      equations: |
        q = uA + uB
        heat = V * (3.5 * k1 * cA * cB + 1.5 * k2 * cB^2)
        der(cA) = (uA * cA_in - q * cA) / V - k1 * cA * cB
        der(cB) = (uB * cB_in - q * cB) / V - k1 * cA * cB - 2 * k2 * cB^2
        der(cC) = -q * cC / V + k1 * cA * cB
        der(cD) = -q * cD / V + k2 * cB^2
    # For noise in mol/L and no reading of the heat: --set 'sections.reactor.measure={cA: 0.001, cB: 0.001, cC: 0.001, cD: 0.001}'
    measure: {cA: noise %, cB: noise %, cC: noise %, cD: noise %, heat: noise %}
    estimator: {method: ekf, parameters: [k1, k2, cA_in]}

economics:
  # Production times yield. At steady state the feed of A is q (cA + cC), which is measured where cA_in is not.
  maximize: reactor.q * reactor.cC^2 / (reactor.cA + reactor.cC) - 0.004 * (reactor.uA^2 + reactor.uB^2)
  subject_to:
    heat: reactor.heat <= 110
    by-product: reactor.cD / (reactor.cA + reactor.cB + reactor.cC + reactor.cD) <= 0.1
  decisions: [reactor.uA, reactor.uB]

plant:
  sample: 1 min
  duration: 120 h
  set: {reactor.k1: 1.4, reactor.k2: 0.4, reactor.cA_in: 2.5}

strategies:
  ma: {method: ma, settle: 3 h, probe: 0.0001, curvature: convex}
  mawqa: {method: mawqa, settle: 3 h, probe: 0.001}
  transient: {method: ma, gradients: transient, parameters: [reactor.k1, reactor.k2, reactor.cA_in], window: 20, filter: 0.5}
  ldm:
    method: ma
    gradients: estimates
    estimators: {reactor: {method: ldm, reset: true}}
    period: period
    filter: 0.5
    modifier_filter: 1
    step: 1
  ropa: {method: ropa, period: period, filter: 0.5}
  # The same probes, once with an hour's wait after each move, and once with its steady state foretold.
  waiting: {method: mawqa, probe: 0.1, settle: 60 min}
  predict:
    method: mawqa
    probe: 0.1
    detector:
      method: predict
      model: race
      watch: [reactor.cA, reactor.cB, reactor.cC, reactor.cD]
      balance: reactor.uB * reactor.cB_in == reactor.q * (reactor.cB + reactor.cC + 2 * reactor.cD)
  hold: {method: hold}
