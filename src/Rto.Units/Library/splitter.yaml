description: Divides a stream into n of the same temperature and composition. The last takes what is left.
constants:
  n: {value: 2, description: outlets}
  nc: {value: 1, description: components}
inputs:
  F_in: {value: 1, min: 0, unit: kg/s}
  T_in: {value: 300, min: 0, unit: K}
  w_in[1:nc]: {value: "if(i == 1, 1, 0)", min: 0, max: 1, description: mass fraction}
  share[1:n-1]: {value: 1 / n, min: 0, max: 1, description: fraction of the inlet that goes to this outlet}
expressions:
  F: {unit: kg/s}
  T: {unit: K}
equations: |
  for s in 1:n-1: F[s] = share[s] * F_in
  F[n] = (1 - sum(share[s] for s in 1:n-1)) * F_in
  T = T_in
  for i in 1:nc: w[i] = w_in[i]
