format: 1
name: hydroformylation
description: A reactor with a recycle that takes two days to settle, and a model with the wrong gas solubility. Foretelling each steady state saves most of the wait.
time_unit: min

# The process is that of Cadavid (2016, section 5.3), which prints no rate law and no constant. The rate laws and most constants are from
# Hentschel et al. (2015). Those marked "fitted" were set so that the optima resemble the thesis's, and those marked "chosen" are ours.
constants:
  dodecene_price: 461     # Euro/kmol, fitted
  rhodium_price: 2.21e7   # Euro/kmol, fitted

sections:
  loop:
    unit:
      description: Hydroformylation of 1-dodecene in a stirred reactor, with a decanter whose polar phase returns with the catalyst.
      constants:
        # The species: DMF, n-decane, 1-dodecene, iso-dodecene, dodecane, tridecanal, iso-aldehyde.
        M[1:7]: {value: [73.09, 142.28, 168.32, 168.32, 170.33, 198.34, 198.34], unit: g/mol}
        F[1:7]: {value: [0.45e-3, 3.3e-3, 1.4e-3, 0, 0, 0, 0], unit: mol/min}  # fresh feed, chosen
        Kd[1:7]: {value: [0.07, 25, 12, 12, 30, 2.5, 3]}                        # product over recycle, chosen
        k0[1:6]: {value: [4.904e7, 9600, 126, 0.02958, 228, 395.1]}             # 2, 3 and 5 fitted
        E[1:6]: {value: [113080, 171400, 76110, 102260, 120840, 113080]}        # J/mol; 2 fitted
        Rg: 8.314
        Kcat1: 5.87    # L/mol, fitted
        enrich: 14.2   # catalyst in the reactor over that in the feed, fitted
        V: {value: 0.33, unit: L}          # chosen, as are Q and rho
        Q: {value: 0.1 / 60, unit: L/min}
        rho: {value: 800, unit: g/L}
      inputs:
        TC: {value: 90, min: 85, max: 105, unit: degC}
        dose: {value: 2, min: 0.25, max: 2, unit: ppm, description: catalyst precursor in the fresh feed}
        P: {value: 2, min: 1, max: 3, unit: MPa}
        yCO: {value: 0.5, min: 0.01, max: 0.99, description: share of CO in the gas}
      parameters:
        fH: {value: 0.5, min: 0.2, max: 2, description: factor on both Henry coefficients}
        Kcat2: {value: 0, min: 0, max: 3, description: inhibition of the catalyst by CO over H2}
      states:
        C[1:7]: {start: [4, 2, 0.1, 0.15, 0.03, 0.7, 0.02], min: 0, unit: mol/L}
        CO: {start: 0.1, min: 0, unit: mol/L}
        H2: {start: 0.1, min: 0, unit: mol/L}
      equations: |
        T = TC + 273.15
        for j in 1:6: k[j] = k0[j] * exp(-E[j] / Rg * (1 / T - 1 / 378.15))
        Kp = exp(11003.4 / (Rg * T))
        COeq = P * yCO / (fH * 7.39 * exp(840 / (Rg * T)))
        H2eq = P * (1 - yCO) / (fH * 6.64 * exp(3060 / (Rg * T)))
        cat = enrich * dose * 1e-6 * rho / (1 + Kcat1 * CO + Kcat2 * CO / H2)
        r1 = cat * k[1] * C[3] * H2 * CO / (1 + 574.876 * C[3] + 3020.413 * C[6] + 11732.838 * H2)
        r2 = cat * k[2] * (C[3] - C[4] / Kp) / (1 + 38.632 * C[3] + 226.214 * C[4])
        r3 = cat * k[3] * C[3] * H2 / (1 + 2.6612 * C[3] + 7.1 * C[5] + 1.28 * H2)
        r4 = cat * k[4] * C[4] * H2
        r5 = cat * k[5] * C[4] * H2 * CO
        r6 = cat * k[6] * C[3] * H2 * CO
        for i in 1:7: Fp[i] = Q * C[i] * Kd[i] / (1 + Kd[i])
        for i in 1:2: der(C[i]) = (F[i] - Fp[i]) / V
        der(C[3]) = (F[3] - Fp[3]) / V - r1 - r2 - r3 - r6
        der(C[4]) = (F[4] - Fp[4]) / V + r2 - r4 - r5
        der(C[5]) = (F[5] - Fp[5]) / V + r3 + r4
        der(C[6]) = (F[6] - Fp[6]) / V + r1
        der(C[7]) = (F[7] - Fp[7]) / V + r5 + r6
        der(CO) = 7.08 * (COeq - CO) - Q / V * CO - r1 - r5 - r6
        der(H2) = 9.57 * (H2eq - H2) - Q / V * H2 - r1 - r3 - r4 - r5 - r6
        for i in 1:7: w[i] = M[i] * Fp[i] / sum(M[j] * Fp[j] for j in 1:7)
        rhodium = dose * 1e-6 * sum(F[j] * M[j] for j in 1:3) / 258.03 / F[3]
        # The share of the C12 chains that leave as tridecanal. At steady state it is Fp[6] / F[3], but it needs only the measured w.
        yield = w[6] / M[6] / sum(w[j] / M[j] for j in 3:7)
    measure: [w]

economics:
  minimize: (dodecene_price + rhodium_price * loop.rhodium) / loop.yield   # Euro per kmol of tridecanal
  decisions: [loop.TC, loop.dose, loop.P, loop.yCO]

plant:
  sample: 20 min
  duration: 60 d
  set: {loop.fH: 1, loop.Kcat2: 1}

strategies:
  # Waits until no reading moves by more than 0.001% from one sample to the next.
  static:
    method: mawqa
    region: 2
    detector: {method: spread, window: 3, limit: 0.001%, hold: 1}
  linear:
    method: mawqa
    region: 2
    detector:
      method: predict
      balance: sum(loop.w[j] for j in 1:7) == 1
      reconcile: true
  race:
    method: mawqa
    region: 2
    detector:
      method: predict
      model: race
      balance: sum(loop.w[j] for j in 1:7) == 1
      reconcile: true
  hold: {method: hold}
