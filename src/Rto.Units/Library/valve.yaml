description: Control valve for a liquid. The flow follows from the pressures, and reverses with them.
constants:
  rho: {value: 1000, unit: kg/m3, description: density}
  equal_percentage: {value: 0, description: 1 for an equal-percentage trim and 0 for a linear one}
  rangeability: {value: 50, description: largest over smallest capacity of an equal-percentage trim}
  p_small: {value: 1, unit: Pa, description: pressure drop below which the equation is smoothed}
inputs:
  opening: {value: 0.5, min: 0, max: 1}
  p_in: {value: 2e5, min: 0, unit: Pa}
  p: {value: 1e5, min: 0, unit: Pa, description: pressure at the outlet}
parameters:
  Av: {value: 2e-4, min: 0, unit: m2, description: "flow coefficient when open: Kv / 36000, or Cv / 41620"}
expressions:
  F: {unit: kg/s}
  dp: {unit: Pa}
equations: |
  dp = p_in - p
  F = Av * if(equal_percentage, rangeability^(opening - 1), opening) * sqrt(rho) * dp / (dp^2 + p_small^2)^0.25
