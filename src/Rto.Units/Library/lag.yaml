description: A gain and n equal first-order lags in series.
time_unit: s
constants:
  n: {value: 1, description: lags}
inputs:
  u: {value: 0, description: signal in}
parameters:
  gain: {value: 1}
  tau: {value: 10, min: 0, unit: s, description: time constant of each lag}
states:
  x[1:n]: {start: gain * u, description: signal after each lag}
equations: |
  y = x[n]
  for s in 1:n: der(x[s]) = (if(s == 1, gain * u, x[s-1]) - x[s]) / tau
