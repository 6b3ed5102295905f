description: A simplified Williams-Otto reactor that lacks the intermediate C, with A + 2B -> P + E and A + B + P -> G. States are mass fractions.
constants:
  holdup: {value: 2105.2, unit: kg}
  Tref: {value: 383.15, unit: K}
inputs:
  FA: {value: 1.8275, unit: kg/s}
  FB: {value: 4.787, min: 4, max: 7, unit: kg/s}
  TR: {value: 89.7, min: 70, max: 100, unit: degC}
parameters:
  phi[1:2]: {value: [-3, -4], min: -8, max: 2, description: log of the rate constant at Tref}
  psi[1:2]: {value: [-17, -29], min: -40, max: -5, description: minus the activation temperature over Tref}
states:
  XA: {start: 0.12, min: 0}
  XB: {start: 0.4, min: 0}
  XE: {start: 0.25, min: 0}
  XP: {start: 0.1, min: 0}
  XG: {start: 0.05, min: 0}
equations: |
  F = FA + FB
  for i in 1:2: k[i] = exp(phi[i] + psi[i] * (Tref / (TR + 273.15) - 1))
  r1 = k[1] * XA * XB^2
  r2 = k[2] * XA * XB * XP

  der(XA) = (FA - F * XA) / holdup - r1 - r2
  der(XB) = (FB - F * XB) / holdup - 2 * r1 - r2
  der(XE) = -F * XE / holdup + 2 * r1
  der(XP) = -F * XP / holdup + r1 - r2
  der(XG) = -F * XG / holdup + 3 * r2
