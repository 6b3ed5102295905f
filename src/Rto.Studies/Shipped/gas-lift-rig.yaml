format: 1
name: gas-lift-rig
description: Three gas-lifted wells of a laboratory rig share a limited supply of lift gas. The tags are those of the rig's recorded runs.
time_unit: s

sections:
  well1:
    unit: units/gas-lift-well.yaml
    set: {v: 0.8, theta_res: 0.38, theta_top: 0.59}
    measure:
      q_liq: {noise: 0.25, tag: liq1}
      p_top_gauge: {noise: 2.2, tag: ptop1}
      Q: {noise: 0.015, tag: gas1}
      v: {tag: valve1}
      p_pump_gauge: {noise: 0.008, tag: ppump}
    estimator: &filter
      method: ekf
      parameters:
        theta_res: {drift: 0.003}
        theta_top: {drift: 0.005}
  well2:
    unit: units/gas-lift-well.yaml
    set: {v: 0.4, theta_res: 0.16, theta_top: 0.58}
    measure:
      q_liq: {noise: 0.25, tag: liq2}
      p_top_gauge: {noise: 2.2, tag: ptop2}
      Q: {noise: 0.015, tag: gas2}
      v: {tag: valve2}
      p_pump_gauge: {noise: 0.008, tag: ppump}
    estimator: *filter
  well3:
    unit: units/gas-lift-well.yaml
    set: {v: 0.6, theta_res: 0.23, theta_top: 0.63}
    measure:
      q_liq: {noise: 0.25, tag: liq3}
      p_top_gauge: {noise: 2.2, tag: ptop3}
      Q: {noise: 0.015, tag: gas3}
      v: {tag: valve3}
      p_pump_gauge: {noise: 0.008, tag: ppump}
    estimator: *filter

economics:
  maximize: 20 * well1.q_liq + 10 * well2.q_liq + 30 * well3.q_liq
  subject_to:
    gas: well1.Q + well2.Q + well3.Q <= 7.5
  decisions: [well1.Q, well2.Q, well3.Q]

# Without --data, the rig's experiment is simulated: two reservoir valves close in turn.
plant:
  sample: 1
  duration: 1200
  disturbances: |
    well1.v = 0.8 - 0.5 * min(max((t - 320) / 390, 0), 1)
    well3.v = 0.6 - 0.35 * min(max((t - 780) / 230, 0), 1)

strategies:
  ropa: {method: ropa, period: 10, filter: 0.4}
  mpa:
    method: mpa
    filter: 0.4
    min_gap: 10
    detector: {watch: [well1.q_liq, well2.q_liq, well3.q_liq]}
