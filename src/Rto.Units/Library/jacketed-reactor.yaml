description: Full stirred tank with a well-mixed jacket and power-law reactions. By default each component turns into the next.
time_unit: s
constants:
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
  mass_jacket: {value: 100, unit: kg, description: fluid in the jacket}
  cp_jacket: {value: 4180, unit: J/(kg K)}
inputs:
  F_in: {value: 1, min: 0, unit: kg/s}
  T_in: {value: 300, min: 0, unit: K}
  w_in[1:nc]: {value: "if(i == 1, 1, 0)", min: 0, max: 1, description: mass fraction}
  F_jacket_in: {value: 1, min: 0, unit: kg/s}
  T_jacket_in: {value: 300, min: 0, unit: K}
parameters:
  k_ref[1:nr]: {value: 1e-3, min: 0, description: "rate constant at T_ref, in mol, m3 and s"}
  E[1:nr]: {value: 5e4, min: 0, unit: J/mol, description: activation energy}
  dH[1:nr]: {value: 0, unit: J/mol, description: "heat of reaction, negative if exothermic"}
  UA: {value: 2000, min: 0, unit: W/K, description: conductance between contents and jacket}
states:
  w[1:nc]: {start: "w_in[i]", min: 0, description: mass fraction}
  T: {start: T_in, min: 0, unit: K}
  T_jacket: {start: T_jacket_in, min: 0, unit: K}
expressions:
  F: {unit: kg/s}
  F_jacket: {unit: kg/s}
  duty: {unit: W}
  c: {unit: mol/m3}
  r: {unit: mol/(m3 s)}
equations: |
  F = F_in
  F_jacket = F_jacket_in
  duty = UA * (T_jacket - T)
  for i in 1:nc: c[i] = rho * w[i] / M[i]
  for j in 1:nr: r[j] = (k_ref[j] * exp(E[j] / 8.314462618 * (1 / T_ref - 1 / T))
                         * c[a[j]]^order_a[j] * if(order_b[j] == 0, 1, c[b[j]]^order_b[j]))

  for i in 1:nc: der(w[i]) = (F * (w_in[i] - w[i]) / volume + M[i] * sum(nu[j, i] * r[j] for j in 1:nr)) / rho
  der(T) = ((F * cp * (T_in - T) + duty) / volume - sum(dH[j] * r[j] for j in 1:nr)) / (rho * cp)
  der(T_jacket) = (F_jacket * cp_jacket * (T_jacket_in - T_jacket) - duty) / (mass_jacket * cp_jacket)
