description: >-
  One line of the gas-lift laboratory rig of Matias and co-authors (2021). Water passes a reservoir valve, takes up air, climbs a riser
  and leaves through a top valve. Time is in seconds.
constants:
  rho_l: {value: 996.57, unit: kg/m3, description: water density}
  mu: {value: 0.000853, unit: Pa s, description: water viscosity}
  M: {value: 0.029, unit: kg/mol, description: molar mass of air}
  R: {value: 8.314, unit: J/(mol K)}
  T: {value: 296, unit: K}
  g: {value: 9.81, unit: m/s2}
  H: {value: 2.2, unit: m, description: height of the riser}
  L: {value: 4, unit: m, description: length of pipe and riser}
  D: {value: 0.02, unit: m, description: bore}
  V: {value: pi * D^2 / 4 * L, unit: m3}
  k_f: {value: 128 * mu * L / (3.14 * D^4), description: "laminar friction, with pi as the rig rounds it"}
  # The rig's model has both, and their difference is a large part of the drop over the top valve.
  p_out: {value: 101000, unit: Pa, description: pressure after the top valve}
  p_atm: {value: 101325, unit: Pa, description: zero of the gauges}
inputs:
  Q: {value: 2.5, min: 1, max: 5.5, unit: sL/min, description: lift gas}
  v: {value: 0.6, min: 0, max: 1, description: opening of the reservoir valve}
  p_pump_gauge: {value: 0.28675, unit: bar gauge, description: pump pressure}
parameters:
  theta_res: {value: 0.25, min: 0, max: 10, description: resistance of the reservoir valve}
  theta_top: {value: 0.6, min: 0, max: 10, description: resistance of the top valve}
states:
  # Both square roots have a value only in a narrow band of pressures, so the gas starts at one inside it.
  m_g: {start: 119000 * M / (R * T) * (V - 0.95 / rho_l), min: 0, unit: kg, description: gas in the line}
  m_l: {start: 0.95, min: 0, max: rho_l * V, unit: kg, description: water in the line}
algebraics:
  q_liq: {start: 8, unit: L/min, description: water flow}
  p_top_gauge: {start: 10, unit: mbar gauge, description: pressure at the top of the riser}
equations: |
  p_pump = 1e5 * p_pump_gauge + p_atm
  rho_g = m_g / (V - m_l / rho_l)
  rho_m = (m_g + m_l) / V
  p_in = rho_g * R * T / M
  p_top = p_in - rho_m * g * H - k_f * w_l / rho_m

  w_l = v * sqrt(rho_l * (p_pump - p_in) / (1e9 * theta_res))
  w_g = rho_g * Q / 60000
  w_out = sqrt(rho_m * (p_top - p_out) / (1e8 * theta_top))
  der(m_g) = w_g - w_out * m_g / (m_g + m_l)
  der(m_l) = w_l - w_out * m_l / (m_g + m_l)

  q_liq = 60000 * w_l / rho_l
  p_top_gauge = (p_top - p_atm) / 100
  p_top_bar = p_top / 1e5
