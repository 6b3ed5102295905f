format: 1
name: fcc
description: A catalytic cracker, unstable without its oxygen loop. The riser starts to make more coke, which shows mostly in the regenerator.
time_unit: h

constants:
  # How far a parameter is off at the start and wanders in an hour, in percent: for the two of coke formation, and for the other ten.
  coke_sd: 0.1
  coke_drift: 0.11
  other_sd: 0.01
  other_drift: 0.0011

sections:
  riser:
    unit: fcc-riser
    measure:
      Tra: &sensor {noise: 0.0577%}
    detector: {lambda1: 0.02, lambda2: 0.01, lambda3: 0.01, critical: 5}
    estimator:
      method: ekf
      include: [regenerator]
      states:
        Ccat: &carbon {sd: 0.001, drift: 0.0011}
        Csc: *carbon
        Tra: &temperature {sd: 0.5, drift: 0.11}
        regenerator.Crc: *carbon
        regenerator.Trg: *temperature
      parameters:
        kcc: &coke {sd: coke_sd%, drift: coke_drift%}
        Ecc: *coke
        kcr: &other {sd: other_sd%, drift: other_drift%}
        Ecr: *other
        dHcr: *other
        dHfv: *other
        Hra: *other
  regenerator:
    unit: fcc-regenerator
    measure: {Trg: *sensor, Tfg: *sensor, Ofg: *sensor}
    detector: {watch: [Trg, Tfg], lambda1: 0.03, lambda2: 0.03, lambda3: 0.03, critical: 5}
    estimator:
      method: ekf
      states: {Crc: *carbon, Trg: *temperature}
      parameters: {kor: *other, Eor: *other, dHrg: *other, C1: *other, C4: *other}

connections: |
  regenerator.Rrc = riser.Rrc
  regenerator.Csc = riser.Csc
  regenerator.Tra = riser.Tra
  riser.Crc = regenerator.Crc
  riser.Trg = regenerator.Trg

control:
  # More air first raises the oxygen in the flue gas and then lowers it, so the gain that holds the plant is negative.
  oxygen: {method: pi, controlled: regenerator.Ofg, manipulated: regenerator.Rai, gain: -100, integral_time: 0.5 h}

economics:
  maximize: riser.gasoline * 1000 / 24   # bbl/h, so that a loss is in barrels
  subject_to:
    oxygen: regenerator.Ofg <= 1.5
    afterburning: regenerator.Tfg <= 1400
  decisions: [riser.Tfp, riser.Rtf, riser.Rrc, regenerator.Tai, oxygen.setpoint]

plant:
  sample: 30 s
  duration: 4 h
  # A ramp from 2100 s to 4300 s.
  disturbances: |
    riser.kcc = 103.3 + 0.8 * min(max((3600 * t - 2100) / 2200, 0), 1)
    riser.Ecc = 29250 - 360 * min(max((3600 * t - 2100) / 2200, 0), 1)

strategies:
  ropa: {method: ropa, period: 30 s, filter: 0.9}
  ropa-separate: {method: ropa, period: 30 s, filter: 0.9, estimators: {riser: {include: []}}}
  mpa:
    method: mpa
    filter: 0.9
    min_gap: 4 h
    first: 300 s
    parameters: [riser.Ecc]
    detector:
      watch: [riser.Tra, regenerator.Trg, regenerator.Tfg]
      lambda1: [0.02, 0.03, 0.03]
      lambda2: [0.01, 0.03, 0.03]
      lambda3: [0.01, 0.03, 0.03]
      critical: 5
  hold: {method: hold}
