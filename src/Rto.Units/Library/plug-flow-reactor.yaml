description: Tube with power-law reactions, as n stirred cells in series. By default each component turns into the next.
time_unit: s
constants:
  n: {value: 50, description: cells}
  nc: {value: 2, description: components}
  nr: {value: nc - 1, description: reactions}
  volume: {value: 1, unit: m3}
  rho: {value: 1000, unit: kg/m3, description: density}
  cp: {value: 4180, unit: J/(kg K), description: heat capacity}
  M[1:nc]: {value: 0.1, unit: kg/mol, description: molar mass}
  nu[1:nr, 1:nc]: {value: (j == i + 1) - (j == i), description: moles made by reaction and component}
  a[1:nr]: {value: i, description: first component in the rate law}
  b[1:nr]: {value: i, description: second component in the rate law}
  order_a[1:nr]: {value: 1, description: order in component a}
  order_b[1:nr]: {value: 0, description: order in component b}
  T_ref: {value: 300, unit: K, description: temperature at which k_ref holds}
inputs:
  F_in: {value: 1, min: 0, unit: kg/s}
  T_in: {value: 300, min: 0, unit: K}
  w_in[1:nc]: {value: "if(i == 1, 1, 0)", min: 0, max: 1, description: mass fraction}
  T_wall: {value: 300, min: 0, unit: K}
parameters:
  k_ref[1:nr]: {value: 1e-3, min: 0, description: "rate constant at T_ref, in mol, m3 and s"}
  E[1:nr]: {value: 5e4, min: 0, unit: J/mol, description: activation energy}
  dH[1:nr]: {value: 0, unit: J/mol, description: "heat of reaction, negative if exothermic"}
  UA: {value: 0, min: 0, unit: W/K, description: conductance of the whole wall}
states:
  w_cell[1:n, 1:nc]: {start: "w_in[j]", min: 0, description: mass fraction by cell and component}
  T_cell[1:n]: {start: T_in, min: 0, unit: K}
expressions:
  F: {unit: kg/s}
  T: {unit: K}
  duty: {unit: W}
  r: {unit: mol/(m3 s)}
equations: |
  F = F_in
  T = T_cell[n]
  for i in 1:nc: w[i] = w_cell[n, i]
  duty = UA * sum(T_wall - T_cell[s] for s in 1:n) / n

  for s in 1:n:
    for j in 1:nr: r[s, j] = (k_ref[j] * exp(E[j] / 8.314462618 * (1 / T_ref - 1 / T_cell[s]))
                              * (rho * w_cell[s, a[j]] / M[a[j]])^order_a[j]
                              * if(order_b[j] == 0, 1, (rho * w_cell[s, b[j]] / M[b[j]])^order_b[j]))
    for i in 1:nc: der(w_cell[s, i]) = (n * F * (if(s == 1, w_in[i], w_cell[s-1, i]) - w_cell[s, i]) / volume
                                        + M[i] * sum(nu[j, i] * r[s, j] for j in 1:nr)) / rho
    der(T_cell[s]) = ((n * F * cp * (if(s == 1, T_in, T_cell[s-1]) - T_cell[s]) + UA * (T_wall - T_cell[s])) / volume
                      - sum(dH[j] * r[s, j] for j in 1:nr)) / (rho * cp)
