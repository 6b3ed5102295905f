description: Well-mixed liquid tank, emptied by a pump, by gravity through an orifice, or by both.
time_unit: s
constants:
  nc: {value: 1, description: components}
  area: {value: 1, unit: m2, description: cross-section}
  rho: {value: 1000, unit: kg/m3, description: density}
  cp: {value: 4180, unit: J/(kg K), description: heat capacity}
  h_small: {value: 1e-5, unit: m, description: level below which the equations are smoothed}
inputs:
  F_in: {value: 1, min: 0, unit: kg/s}
  T_in: {value: 300, min: 0, unit: K}
  w_in[1:nc]: {value: "if(i == 1, 1, 0)", min: 0, max: 1, description: mass fraction}
  F_pump: {value: 0, min: 0, unit: kg/s, description: flow that is pumped out}
  duty: {value: 0, unit: W, description: heat added}
parameters:
  orifice: {value: 2e-4, min: 0, unit: m2, description: area of the outlet times its discharge coefficient}
states:
  h: {start: 1, min: 0, unit: m, description: level}
  T: {start: T_in, min: 0, unit: K}
  w[1:nc]: {start: "w_in[i]", min: 0, description: mass fraction}
expressions:
  F: {unit: kg/s}
  mass: {unit: kg}
equations: |
  # Torricelli's law, with a finite slope at h = 0.
  F = F_pump + rho * orifice * sqrt(2 * 9.80665) * h / (h^2 + h_small^2)^0.25
  mass = rho * area * sqrt(h^2 + h_small^2)

  der(h) = (F_in - F) / (rho * area)
  der(T) = (F_in * (T_in - T) + duty / cp) / mass
  for i in 1:nc: der(w[i]) = F_in * (w_in[i] - w[i]) / mass
