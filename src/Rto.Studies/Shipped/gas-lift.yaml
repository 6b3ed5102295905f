format: 1
name: gas-lift
description: Two gas-lifted wells share a riser and a limit on gas. Friction sets in as the lift gas rises, so the right model depends on where they run.
time_unit: s

# The wells and riser are those of Krishnamoorthy, Foss and Skogestad (2016).
constants:
  level: {value: 0, description: the sensors' noise in percent}
  regions: {value: 0, description: "1 lets friction set in between 1.8 and 3 kg/s of lift gas, as it does in the plant"}

sections:
  reservoir:
    unit:
      constants:
        p_res[1:2]: {value: [150, 155], unit: bar}
      inputs:
        p_bh[1:2]: {value: 94, unit: bar}
      parameters:
        PI: {value: 7, min: 1, max: 20, unit: kg/(s MPa), description: productivity index}
      equations: |
        for i in 1:2: w_ro[i] = 0.1 * PI * (p_res[i] - p_bh[i])
    candidates: {rich: {set: {PI: 7}}, poor: {set: {PI: 5}}}

  wells:
    unit:
      constants:
        R: &R {value: 8.314, unit: J/(mol K)}
        g: &g {value: 9.81, unit: m/s2}
        Mw: &Mw {value: 0.02, unit: kg/mol, description: molar mass of the gas}
        rho_o: &rho_o {value: 800, unit: kg/m3, description: density of the oil}
        mu_o: &mu_o {value: 0.001, unit: Pa s, description: viscosity of the oil}
        D: &D {value: 0.121, unit: m, description: bore of tubing and riser}
        A: &A {value: pi * D^2 / 4, unit: m2}
        L_w: {value: 1500, unit: m, description: length of tubing and annulus}
        H_w: {value: 1000, unit: m, description: their height}
        L_b: {value: 500, unit: m, description: upright tubing below the injection point}
        V_a: {value: L_w * (pi * 0.189^2 / 4 - A), unit: m3, description: annulus}
        T_a: {value: 301, unit: K}
        T_w: {value: 305, unit: K}
        C_iv: {value: 1e-4, unit: m2, description: injection valve}
        C_pc: {value: 2e-3, unit: m2, description: choke}
      inputs:
        w_gl[1:2]: {value: 0.75, min: 0.5, max: 5, unit: kg/s, description: lift gas}
        w_ro[1:2]: {value: 29, unit: kg/s, description: oil from the reservoir}
        p_m: {value: 32, unit: bar}
        onset: {value: 1, description: share of the friction that acts}
      parameters:
        GOR[1:2]: {value: [0.1, 0.12], description: gas to oil}
        friction: {value: 0, description: "1 with laminar friction, 0 without"}
      states:
        m_ga[1:2]: {start: [1228, 1239], min: 0, unit: kg, description: gas in the annulus}
        m_gt[1:2]: {start: [777, 822], min: 0, unit: kg, description: gas in the tubing}
        m_ot[1:2]: {start: [5730, 5366], min: 0, unit: kg, description: oil in the tubing}
      equations: |
        q = min(1, max(0, (w_gl[1] + w_gl[2] - 1.8) / 1.2))
        blend = q^2 * (3 - 2 * q)
        drag = friction * onset * 128 * mu_o / (pi * D^4)
        for i in 1:2:
          m[i] = m_gt[i] + m_ot[i]
          p_ai[i] = 1e-5 * (R * T_a / Mw + g * H_w) * (1 + Mw * g * H_w / (R * T_a)) * m_ga[i] / V_a
          p_wh[i] = 1e-5 * (R * T_w * m_gt[i] / (Mw * ((L_w + L_b) * A - m_ot[i] / rho_o)) - m[i] * g * H_w / (2 * L_w * A))
          rho[i] = m[i] / (m_ot[i] / rho_o + m_gt[i] * R * T_w / (Mw * 1e5 * p_wh[i]))
          w_pc[i] = C_pc * sqrt(rho[i] * 1e5 * (p_wh[i] - p_m))
          w_pg[i] = w_pc[i] * m_gt[i] / m[i]
          w_po[i] = w_pc[i] * m_ot[i] / m[i]
          p_wi[i] = p_wh[i] + 1e-5 * (max(0, m[i] - rho_o * L_b * A) * g * H_w / (L_w * A) + drag * L_w * w_pc[i] / rho[i])
          p_bh[i] = p_wi[i] + 1e-5 * L_b * (rho_o * g + drag * w_ro[i] / rho_o)
          w_iv[i] = 1e5 * C_iv * sqrt(Mw * p_ai[i] / (R * T_a) * (p_ai[i] - p_wi[i]))
          der(m_ga[i]) = w_gl[i] - w_iv[i]
          der(m_gt[i]) = w_iv[i] + GOR[i] * w_ro[i] - w_pg[i]
          der(m_ot[i]) = w_ro[i] - w_po[i]
    measure: {p_ai: level%, p_wh: level%, p_wi: level%, p_bh: level%}
    candidates: &friction {smooth: {set: {friction: 0}}, rough: {set: {friction: 1}}}

  riser:
    unit:
      constants:
        R: *R
        g: *g
        Mw: *Mw
        rho_o: *rho_o
        mu_o: *mu_o
        D: *D
        A: *A
        L: {value: 500, unit: m, description: length and height}
        T: {value: 303, unit: K}
        C_pr: {value: 1e-2, unit: m2, description: top valve}
        p_s: {value: 20, unit: bar, description: separator}
      inputs:
        w_g_in: {value: 8.4, unit: kg/s}
        w_o_in: {value: 58, unit: kg/s}
        onset: {value: 1, description: share of the friction that acts}
      parameters:
        friction: {value: 0, description: "1 with laminar friction, 0 without"}
      states:
        m_g: {start: 127, min: 0, unit: kg, description: gas}
        m_o: {start: 877, min: 0, unit: kg, description: oil}
      equations: |
        m = m_g + m_o
        p_rh = 1e-5 * (R * T * m_g / (Mw * L * A) - m * g / (2 * A))
        rho = m / (m_o / rho_o + m_g * R * T / (Mw * 1e5 * p_rh))
        w = C_pr * sqrt(rho * 1e5 * (p_rh - p_s))
        p_m = p_rh + 1e-5 * (m * g / A + friction * onset * 128 * mu_o * L * w / (pi * D^4 * rho))
        w_g = w * m_g / m
        w_o = w * m_o / m
        der(m_g) = w_g_in - w_g
        der(m_o) = w_o_in - w_o
    measure: {p_m: level%, p_rh: level%, w_o: level%, w_g: level%}
    candidates: *friction

connections: |
  for i in 1:2:
    reservoir.p_bh[i] = wells.p_bh[i]
    wells.w_ro[i] = reservoir.w_ro[i]
  wells.p_m = riser.p_m
  riser.w_g_in = wells.w_pg[1] + wells.w_pg[2]
  riser.w_o_in = wells.w_po[1] + wells.w_po[2]
  wells.onset = if(regions, wells.blend, 1)
  riser.onset = wells.onset

economics:
  maximize: riser.w_o^2 - 0.5 * (wells.w_gl[1]^2 + wells.w_gl[2]^2)
  subject_to: {gas: riser.w_g <= 10}
  decisions: [wells.w_gl]

plant:
  sample: 3 h   # twenty of the slowest time constant, so each reading is of a steady state
  duration: 270 h
  set: {regions: 1, reservoir.PI: 5, wells.friction: 1, riser.friction: 1}

strategies:
  # Each reads one sample at each point, and probes far enough for the noise.
  structure: {method: ma-structure, settle: 0, filter: 0.4, probe: 0.001 + 0.055 * level}
  ma: {method: ma, modify: outputs, settle: 0, filter: 0.4, probe: 0.001 + 0.055 * level}
  # As Matias and Jäschke (2019) choose: by the newest modifiers alone, each in its own unit.
  plain: {method: ma-structure, settle: 0, filter: 0.4, probe: 0.001 + 0.055 * level, size: plain, modifier_filter: 1, step: 1}
  hold: {method: hold}
