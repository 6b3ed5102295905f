format: 1
name: tall-column
description: A column of 200 stages, whose composition fronts travel as the feed swings and the boil-up steps.
time_unit: min

sections:
  column:
    unit: units/binary-column.yaml
    set: {n: 200, nf: 100, holdup: 10, alpha: 2, Qfeed: 24}

plant:
  sample: 1
  duration: 60
  start: given
  disturbances: |
    column.xfeed = 0.5 + 0.05 * sin(2 * pi * t / 40)
    column.Qv = if(t < 30, 90, 99)
