description: Joins n streams of one heat capacity, with no holdup.
constants:
  n: {value: 2, description: inlets}
  nc: {value: 1, description: components}
  F_small: {value: 1e-12, unit: kg/s, description: added to each weight so that the outlet is defined with no flow}
inputs:
  F_in[1:n]: {value: 1, min: 0, unit: kg/s}
  T_in[1:n]: {value: 300, min: 0, unit: K}
  w_in[1:n, 1:nc]: {value: "if(j == 1, 1, 0)", min: 0, max: 1, description: mass fraction by inlet and component}
expressions:
  F: {unit: kg/s}
  T: {unit: K}
equations: |
  F = sum(F_in[s] for s in 1:n)
  T = sum((F_in[s] + F_small) * T_in[s] for s in 1:n) / (F + n * F_small)
  for i in 1:nc: w[i] = sum((F_in[s] + F_small) * w_in[s, i] for s in 1:n) / (F + n * F_small)
