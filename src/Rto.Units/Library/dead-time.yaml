description: Delays a signal, by n Padé approximations of degrees 1 and 2 in series.
time_unit: s
constants:
  n: {value: 5, description: stages}
inputs:
  u: {value: 0, description: signal in}
parameters:
  delay: {value: 10, min: 0, unit: s}
states:
  x[1:n]: {start: u, description: filtered signal of each stage}
  v[1:n]: {start: 0, description: change of x in one stage's delay}
equations: |
  # Each stage is (6 - 2 z) / (6 + 4 z + z^2), where z is the Laplace variable times delay / n.
  y = x[n] - v[n] / 3
  for s in 1:n:
    der(x[s]) = n * v[s] / delay
    der(v[s]) = n * (6 * (if(s == 1, u, x[s-1] - v[s-1] / 3) - x[s]) - 4 * v[s]) / delay
