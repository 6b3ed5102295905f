description: Binary column with energy balances, whose trays use proportional action in place of hydraulics. Stage 1 is the top tray, stage n the sump. By default it splits propylene from propane.
time_unit: min
constants:
  n: {value: 120, description: ideal stages}
  nf: {value: 80, description: feed stage}
  KM: {value: 100, description: gain from a tray's holdup to its liquid flow}
  KP: {value: KM, description: gain from a stage's pressure drop to its vapour flow}
  Mref: {value: 30, unit: kmol, description: holdup of a tray}
  Lref: {value: 80, unit: kmol/min, description: usual reflux}
  Vref: {value: Lref, unit: kmol/min, description: usual vapour flow}
  Ptop: {value: 10, unit: bar, description: pressure above the top tray}
  dPref: {value: 0.008, unit: bar, description: pressure drop of a stage}
  MDref: {value: 500, unit: kmol, description: holdup of the drum}
  kD: {value: 2, description: gain from the drum's holdup to the reflux}
  MBref: {value: 600, unit: kmol, description: holdup of the sump}
  Bref: {value: 2, unit: kmol/min, description: usual bottoms flow}
  kB: {value: 2, description: gain from the sump's holdup to the bottoms flow}
  T0: {value: 300, unit: K, description: reference temperature}
  P0: {value: 10, unit: bar, description: vapour pressure of the heavy component at T0}
  Bv: {value: 2260, unit: K, description: slope of log(vapour pressure) against -1 / T}
  b: {value: 0.21, description: share by which the light component's vapour pressure is higher}
  cpL: {value: 118, unit: kJ/(kmol K), description: slope of the saturated liquid's enthalpy}
  cpV: {value: 38, unit: kJ/(kmol K), description: slope of the saturated vapour's enthalpy}
  lam1: {value: 13900, unit: kJ/kmol, description: heat of vaporization of the light component at T0}
  lam2: {value: 14700, unit: kJ/kmol, description: heat of vaporization of the heavy component at T0}
  heat_pump: {value: 0, description: 1 if the overhead vapour is compressed and condenses in the reboiler}
  Z: {value: 0.82, description: compressibility of the overhead vapour}
  m: {value: 0.12, description: (kappa - 1) / kappa of the overhead vapour}
  x_top: {value: 0.99, description: first guess at the top}
  x_bottom: {value: 0.05, description: first guess in the sump}
  _x[1:n]: x_top - (x_top - x_bottom) * ((i - 1) / (n - 1))^2
inputs:
  D: {value: 6, min: 0, unit: kmol/min, description: distillate}
  Q: {value: 18, min: 0, unit: MW, description: reboiler duty}
  F: {value: 8, min: 0, unit: kmol/min, description: liquid feed}
  TF: {value: T0, min: 0, unit: K, description: temperature of the feed}
parameters:
  zF: {value: 0.75, min: 0, max: 1, description: light fraction of the feed}
  a0: {value: 1.2, min: 1, description: relative volatility at x = 0}
  a1: {value: -0.07, description: its change from x = 0 to x = 1}
  UA: {value: 2, min: 0, unit: MW/K, description: reboiler of the heat pump}
  eta: {value: 0.75, min: 0, max: 1, description: efficiency of the compressor}
states:
  MD: {start: MDref, min: 0, unit: kmol, description: holdup of the drum}
  xD: {start: x_top, min: 0, max: 1, description: light fraction of the distillate}
  M[1:n]: {start: "if(i < n, Mref, MBref)", min: 0, unit: kmol, description: holdup}
  x[1:n]: {start: "_x[i]", min: 0, max: 1, description: light fraction of the liquid}
  # Each stage starts at its bubble point under the reference pressure drop, so that every flow starts at its reference.
  T[1:n]: {start: "1 / (1 / T0 - log((Ptop + i * dPref) / (P0 * (1 + b * _x[i]))) / Bv)", min: 0, unit: K}
expressions:
  P: {unit: bar}
  L: {unit: kmol/min, description: liquid that leaves a tray}
  V: {unit: kmol/min, description: vapour that leaves a stage}
  R: {unit: kmol/min, description: reflux}
  B: {unit: kmol/min, description: bottoms}
  xB: {description: light fraction of the bottoms}
  Tc: {unit: K, description: temperature of the reflux}
  Pc: {unit: bar, description: condensing pressure}
  W: {unit: kW, description: power of the compressor}
  eM: {description: a tray's relative distance from Mref}
  eP: {description: a stage's relative distance from dPref}
equations: |
  for i in 1:n:
    P[i] = P0 * exp(Bv * (1 / T0 - 1 / T[i])) * (1 + b * x[i])
    _alpha[i] = a0 + a1 * x[i]
    y[i] = _alpha[i] * x[i] / (1 + (_alpha[i] - 1) * x[i])
    _h[i] = cpL * (T[i] - T0)
    _H[i] = cpV * (T[i] - T0) + lam1 * y[i] + lam2 * (1 - y[i])

  # Proportional action, in place of a weir and a pressure-drop correlation.
  for i in 1:n-1:
    eM[i] = M[i] / Mref - 1
    L[i] = Lref * (1 + KM * eM[i])
  for i in 1:n:
    eP[i] = (P[i] - if(i == 1, Ptop, P[i-1])) / dPref - 1
    V[i] = Vref * (1 + KP * eP[i])

  R = Lref * (1 + kD * (MD / MDref - 1))
  B = Bref * (1 + kB * (M[n] / MBref - 1))
  xB = x[n]
  Tc = if(heat_pump, T[n] + Q / UA, 1 / (1 / T0 - log(Ptop / (P0 * (1 + b * xD))) / Bv))
  Pc = if(heat_pump, P0 * exp(Bv * (1 / T0 - 1 / Tc)) * (1 + b * y[1]), Ptop)
  W = if(heat_pump, V[1] / 60 * Z * 8.314 * T[1] / (m * eta) * ((Pc / Ptop)^m - 1), 0)

  der(MD) = V[1] - R - D
  der(xD) = V[1] * (y[1] - xD) / MD
  for i in 1:n:
    der(M[i]) = if(i == 1, R, L[i-1]) + if(i < n, V[i+1] - L[i], -B) - V[i] + if(i == nf, F, 0)
    der(x[i]) = (if(i == 1, R * (xD - x[i]), L[i-1] * (x[i-1] - x[i])) + if(i < n, V[i+1] * (y[i+1] - x[i]), 0)
                 - V[i] * (y[i] - x[i]) + if(i == nf, F * (zF - x[i]), 0)) / M[i]
    der(T[i]) = (if(i == 1, R * cpL * (Tc - T[i]), L[i-1] * (_h[i-1] - _h[i])) + if(i < n, V[i+1] * (_H[i+1] - _h[i]), 60000 * Q)
                 - V[i] * (_H[i] - _h[i]) + if(i == nf, F * cpL * (TF - T[i]), 0)) / (M[i] * cpL)
