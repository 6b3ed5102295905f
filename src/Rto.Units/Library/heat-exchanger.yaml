description: Countercurrent exchanger with no change of phase, as n cells. Its steady state is exact for any n.
time_unit: s
constants:
  n: {value: 3, description: cells}
  cp_hot: {value: 4180, unit: J/(kg K)}
  cp_cold: {value: 4180, unit: J/(kg K)}
  mass_hot: {value: 50, unit: kg, description: fluid on the hot side}
  mass_cold: {value: 50, unit: kg, description: fluid on the cold side}
  F_small: {value: 1e-9, unit: kg/s, description: flow below which the equations are smoothed}
inputs:
  F_hot_in: {value: 1, min: 0, unit: kg/s}
  T_hot_in: {value: 350, min: 0, unit: K}
  F_cold_in: {value: 1, min: 0, unit: kg/s}
  T_cold_in: {value: 300, min: 0, unit: K}
parameters:
  UA: {value: 4000, min: 0, unit: W/K, description: conductance of the whole wall}
states:
  T_hot_cell[1:n]: {start: T_hot_in, min: 0, unit: K, description: the hot stream enters cell 1}
  T_cold_cell[1:n]: {start: T_cold_in, min: 0, unit: K, description: the cold stream enters cell n}
expressions:
  F_hot: {unit: kg/s}
  F_cold: {unit: kg/s}
  T_hot: {unit: K}
  T_cold: {unit: K}
  duty: {unit: W}
equations: |
  F_hot = F_hot_in
  F_cold = F_cold_in
  T_hot = T_hot_cell[n]
  T_cold = T_cold_cell[1]
  duty = sum(_q[s] for s in 1:n)

  # Each cell passes _G times the difference of its two inlet temperatures. This is the effectiveness-NTU
  # formula, written with x coth(x) so that it is smooth where the two heat capacity rates are equal.
  _C_hot = cp_hot * sqrt(F_hot^2 + F_small^2)
  _C_cold = cp_cold * sqrt(F_cold^2 + F_small^2)
  _x = UA / (2 * n) * (1 / _C_hot - 1 / _C_cold)
  _G = UA / (UA / 2 * (1 / _C_hot + 1 / _C_cold) + n * if(_x^2 < 1e-4, 1 + _x^2 / 3 - _x^4 / 45, _x / tanh(_x)))

  for s in 1:n:
    _hot[s] = if(s == 1, T_hot_in, T_hot_cell[s-1])
    _cold[s] = if(s == n, T_cold_in, T_cold_cell[s+1])
    _q[s] = _G * (_hot[s] - _cold[s])
    der(T_hot_cell[s]) = n * (_C_hot * (_hot[s] - T_hot_cell[s]) - _q[s]) / (mass_hot * cp_hot)
    der(T_cold_cell[s]) = n * (_C_cold * (_cold[s] - T_cold_cell[s]) + _q[s]) / (mass_cold * cp_cold)
