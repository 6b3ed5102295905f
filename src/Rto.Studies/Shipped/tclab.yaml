format: 1
name: tclab
description: The Temperature Control Lab, a board with two heaters that warm each other, each with a lagging sensor. For recorded runs.
time_unit: s

sections:
  lab:
    unit:
      constants:
        m: {value: 0.004, unit: kg}
        cp: {value: 500, unit: J/(kg K)}
        A: {value: 1.0e-3, unit: m2, description: Area of a heater that faces the room}
        As: {value: 2.0e-4, unit: m2, description: Area between the heaters}
        eps: {value: 0.9, description: Emissivity}
        sigma: {value: 5.67e-8, unit: W/(m2 K4)}
      inputs:
        Q1: {value: 0, min: 0, max: 100, unit: "%", description: Heater 1}
        Q2: {value: 0, min: 0, max: 100, unit: "%", description: Heater 2}
        cold1: {value: 23, unit: degC, description: Temperature 1 before the run}
        cold2: {value: 23, unit: degC, description: Temperature 2 before the run}
      parameters:
        U: {value: 10, min: 0, max: 100, unit: W/(m2 K), description: Heat transfer to the room}
        Us: {value: 20, min: 0, max: 500, unit: W/(m2 K), description: Heat transfer between the heaters}
        alpha1: {value: 0.01, min: 0, max: 0.1, unit: W/%, description: Power of heater 1}
        alpha2: {value: 0.0075, min: 0, max: 0.1, unit: W/%, description: Power of heater 2}
        tau: {value: 20, min: 0.1, max: 300, unit: s, description: Lag of the sensors}
      states:
        H1: {start: cold1, unit: degC, description: Temperature of heater 1}
        H2: {start: cold2, unit: degC, description: Temperature of heater 2}
        T1: {start: cold1, unit: degC, description: Temperature of sensor 1}
        T2: {start: cold2, unit: degC, description: Temperature of sensor 2}
      equations: |
        Ta = (cold1 + cold2) / 2
        Ka = Ta + 273.15
        K1 = H1 + 273.15
        K2 = H2 + 273.15
        q12 = Us * As * (H2 - H1) + eps * sigma * As * (K2^4 - K1^4)
        der(H1) = (U * A * (Ta - H1) + eps * sigma * A * (Ka^4 - K1^4) + q12 + alpha1 * Q1) / (m * cp)
        der(H2) = (U * A * (Ta - H2) + eps * sigma * A * (Ka^4 - K2^4) - q12 + alpha2 * Q2) / (m * cp)
        der(T1) = (H1 - T1) / tau
        der(T2) = (H2 - T2) / tau
    measure:
      # The converter's step of 0.32 degC alone gives a standard deviation of 0.09.
      T1: {noise: 0.1, tag: &first [T1, Temperature 1, Temp 1]}
      T2: {noise: 0.1, tag: &second [T2, Temperature 2, Temp 2]}
      Q1: {tag: [Q1, Heater 1, H1, U1]}
      Q2: {tag: [Q2, Heater 2, H2, U2]}
      # Read once, from the first row: the board starts at the room's temperature.
      cold1: {every: 365 d, tag: *first}
      cold2: {every: 365 d, tag: *second}
    estimator:
      method: ekf
      parameters: [U, Us, alpha1, alpha2, tau]

plant:
  sample: 1
  start: measured
