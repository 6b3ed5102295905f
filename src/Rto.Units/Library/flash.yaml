description: Ideal flash at a given temperature and pressure, with no holdup. By default the components are benzene and toluene.
constants:
  nc: {value: 2, description: components}
  M[1:nc]: {value: [0.07811, 0.09214], unit: kg/mol, description: molar mass}
  antoine_A[1:nc]: {value: [9.01814, 9.07827], description: log10(p / Pa) = A - B / (T + C)}
  antoine_B[1:nc]: {value: [1203.835, 1343.943], unit: K}
  antoine_C[1:nc]: {value: [-53.226, -53.773], unit: K}
  cp: {value: 1900, unit: J/(kg K), description: heat capacity of the liquid}
  latent_heat: {value: 3.8e5, unit: J/kg}
  beta_small: {value: 1e-4, description: width over which the bubble and dew points are smoothed}
inputs:
  F_in: {value: 1, min: 0, unit: kg/s}
  T_in: {value: 300, min: 0, unit: K}
  w_in[1:nc]: {value: 1 / nc, min: 0, max: 1, description: mass fraction}
  T: {value: 368, min: 0, unit: K}
  p: {value: 101325, min: 0, unit: Pa}
parameters:
  gamma[1:nc]: {value: 1, min: 0, description: activity coefficient}
algebraics:
  beta: {start: 0.5, min: 0, max: 1, description: molar fraction of the feed that leaves as gas}
expressions:
  F_gas: {unit: kg/s}
  F_liquid: {unit: kg/s}
  duty: {unit: W}
equations: |
  for i in 1:nc:
    K[i] = gamma[i] * 10^(antoine_A[i] - antoine_B[i] / (T + antoine_C[i])) / p
    _left[i] = w_in[i] / (1 + beta * (K[i] - 1))

  # With g the Rachford-Rice sum, beta is beta + g clipped smoothly to 0..1. So g = 0 where there are
  # two phases, and beta stays at 0 below the bubble point and at 1 above the dew point.
  _s = beta + sum(_left[i] * (K[i] - 1) / M[i] for i in 1:nc) / sum(w_in[i] / M[i] for i in 1:nc)
  beta = (1 + sqrt(_s^2 + beta_small^2) - sqrt((_s - 1)^2 + beta_small^2)) / 2

  _gas = sum(K[i] * _left[i] for i in 1:nc)
  _liquid = sum(_left[i] for i in 1:nc)
  F_gas = F_in * beta * _gas / (beta * _gas + (1 - beta) * _liquid)
  F_liquid = F_in - F_gas
  for i in 1:nc:
    w_gas[i] = K[i] * _left[i] / _gas
    w_liquid[i] = _left[i] / _liquid
  duty = F_in * cp * (T - T_in) + F_gas * latent_heat
