description: Regenerator of a fluid catalytic cracker, after Kurihara. Air burns the coke off the catalyst. Time is in hours. M means thousand.
constants:
  C2: {value: 4.76e-6, description: oxygen transfer constant}
  HPrg: {value: 11750, unit: ton psia, description: holdup times pressure}
  Hrg: {value: 345, unit: ton, description: catalyst holdup}
  Sa: {value: 0.27, unit: BTU/(lb F), description: heat capacity of air}
  Sc: {value: 0.25, unit: BTU/(lb F), description: heat capacity of the catalyst}
  Rg: {value: 1.987, unit: BTU/(lbmol R)}
inputs:
  Tai: {value: 500, min: 400, max: 500, unit: F, description: air temperature}
  Rai: {value: 579.3, min: 400, max: 1000, unit: Mlb/h, description: air rate}
  Rrc: {value: 77.61, unit: ton/min, description: catalyst circulation}
  Csc: {value: 1.122, unit: wt%, description: carbon on spent catalyst}
  Tra: {value: 940.5, unit: F, description: temperature of spent catalyst}
parameters:
  kor: {value: 1.003e12, min: 5e11, max: 1.5e12, description: factor of burning}
  Eor: {value: 90160, min: 5e4, max: 1.5e5, unit: BTU/lbmol, description: activation energy of burning}
  dHrg: {value: 15260, min: 100, max: 5e4, unit: BTU/lb, description: heat of burning}
  C1: {value: 3.851, min: 1.5, max: 10, description: oxygen for each pound of carbon}
  C4: {value: 3.729, min: 0, max: 10, unit: F/vol%, description: afterburning}
states:
  Crc: {start: 0.7946, min: 0, unit: wt%, description: carbon on regenerated catalyst}
  Trg: {start: 1100.3, min: 0, unit: F, description: temperature}
equations: |
  burning = Crc * kor * exp(-Eor / (Rg * (Trg + 460)))
  Ofg = 21 * exp(-HPrg / Rai / (1 / (C2 * Rai^2) + 1 / burning))    # oxygen in the flue gas, vol%
  Rcb = Rai * (21 - Ofg) / (100 * C1)                               # coke burnt, Mlb/h
  Tfg = Trg + C4 * Ofg                                              # flue gas temperature, F

  der(Crc) = (60 * Rrc * (Csc - Crc) - 50 * Rcb) / Hrg
  der(Trg) = (60 * Sc * Rrc * (Tra - Trg) + 0.5 * Sa * Rai * (Tai - Trg) + 0.5 * dHrg * Rcb) / (Sc * Hrg)
