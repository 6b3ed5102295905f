format: 1
name: penicillin
description: A fed-batch fermenter whose model lacks the product's hydrolysis. Refitting after each batch stalls far below the best yield; matching the gradients reaches it.
time_unit: h

constants:
  noise: 0  # per cent of each reading of X, P and S

sections:
  fermenter:
    unit:
      description: Penicillin fermentation, reduced from Birol, Undey and Cinar (2002), with the constants of Hille's thesis code.
      constants:
        s_f: {value: 600, unit: g/L, description: substrate in the feed}
        k_ev: {value: 2.5e-4 * (exp(5 * (298 - 273) / (373 - 273)) - 1), unit: 1/h, description: evaporation}
        K_H: {value: 0, unit: 1/h, description: hydrolysis}
      inputs:
        S0: {value: 0.1, min: 0.1, max: 100, unit: g/L, description: initial substrate}
        F: {value: 0.04, min: 0.01, max: 100, unit: L/h, description: feed}
      parameters:
        mu_X: {value: 0.0927386, min: 0.0065, max: 0.1, unit: 1/h, description: largest growth rate}
        K_X: {value: 0.4078, min: 0.2, max: 5, unit: g/g, description: Contois constant}
        mu_P: {value: 0.00839199, min: 0.0065, max: 5, unit: 1/h, description: specific production rate}
        K_P: {value: 0.794916, min: 0.0065, max: 5, unit: g/L, description: production saturation}
        K_I: {value: 0.03, min: 0.0065, max: 0.1, unit: g/L, description: substrate inhibition}
        Y_XS: {value: 0.468187, min: 0.0065, max: 5, unit: g/g, description: biomass yield}
        Y_PS: {value: 0.9, min: 0.0065, max: 5, unit: g/g, description: product yield}
        m_X: {value: 0.0170088, min: 0.0065, max: 5, unit: 1/h, description: maintenance}
      # Maintenance goes on without substrate, so a starved batch ends with S and P below 0. They have no bounds.
      states:
        X: {start: 0.1, unit: g/L, description: biomass}
        P: {start: 0, unit: g/L, description: penicillin}
        S: {start: S0, unit: g/L, description: substrate}
        V: {start: 100, unit: L, description: volume}
      equations: |
        D = F / V - k_ev
        r_X = mu_X * S * X / (K_X * X + S)
        r_P = mu_P * S * X / (K_P + S + S^2 / K_I)
        der(X) = r_X - D * X
        der(P) = r_P - K_H * P - D * P
        der(S) = -r_X / Y_XS - r_P / Y_PS - m_X * X + F * s_f / V - D * S
        der(V) = F - k_ev * V
    measure: {X: noise %, P: noise %, S: noise %, V: 0}

economics:
  basis: batch
  maximize: fermenter.P * fermenter.V
  subject_to:
    volume: fermenter.V <= 120
  decisions: [fermenter.S0, fermenter.F]

plant:
  sample: 6 h
  duration: 192 h
  batches: 106  # 35 rounds of a batch and two probes, and one batch at the result
  set:
    fermenter.K_H: 0.04
    fermenter.mu_X: 0.092
    fermenter.K_X: {value: 0.15, min: 0}
    fermenter.mu_P: {value: 0.005, min: 0}
    fermenter.K_P: {value: 0.0002, min: 0}
    fermenter.K_I: 0.1
    fermenter.Y_XS: 0.45
    fermenter.m_X: 0.014

strategies:
  two-step: {method: two-step, parameters: [fermenter.K_X, fermenter.K_I], weights: mean}
  fixed: &matching
    method: gradient-matching
    parameters: [fermenter.K_X, fermenter.K_I]
    weights: mean
    probe: {fermenter.S0: 3, fermenter.F: 0.005}
  variable:
    <<: *matching
    parameters: [fermenter.mu_X, fermenter.K_X, fermenter.mu_P, fermenter.K_P, fermenter.K_I, fermenter.Y_XS, fermenter.Y_PS, fermenter.m_X]
    subset: 2
