format: 1
name: depropanizer
description: A 120-stage propylene column whose time constants run from microseconds to days. Its feed turns leaner, and no sensor shows it.
time_unit: h

constants:
  K: {value: 100, description: gain of the proportional action on every tray}

sections:
  column:
    unit: ddpa-column
    set:
      heat_pump: 1
      KM: K
      D: {value: 6.00614, min: 4, max: 7.5}
      Q: {value: 19.4268, min: 12, max: 24}
    measure:
      xD: {noise: 1e-4}
      xB: {noise: 1e-4}
    # Each of the other filters would carry 363 directions through the model at every sample.
    estimator:
      method: low-rank
      parameters: [zF]

economics:
  maximize: 60 * (42 * column.D + 22 * column.B - 30 * column.F) - 0.1 * column.W   # $/h
  subject_to:
    # The penalty is above the shadow price, so the optimum is that of a hard limit. It makes product that is off its grade count as a loss.
    purity: {require: column.xD >= 0.995, penalty: 50000}
  decisions: [column.D, column.Q]

plant:
  sample: 10 min
  duration: 48 h
  disturbances: column.zF = if(t > 0, 0.72, 0.75)

strategies:
  ropa: {method: ropa, period: 60 min}
  mpa: {method: mpa, min_gap: 60 min}
  hold: {method: hold}
