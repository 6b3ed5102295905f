description: Riser of a fluid catalytic cracker, after Kurihara, with a yield correlation for gasoline. Time is in hours. M means thousand.
constants:
  Pra: {value: 33.7, unit: psia, description: pressure}
  Sf: {value: 0.75, unit: BTU/(lb F), description: heat capacity of the feed}
  Dtf: {value: 7.3, unit: lb/gal, description: density of the feed}
  Sc: {value: 0.25, unit: BTU/(lb F), description: heat capacity of the catalyst}
  Rg: {value: 1.987, unit: BTU/(lbmol R)}
  FSF: {value: 80, description: quality factor of the feed}
inputs:
  Tfp: {value: 580, min: 520, max: 580, unit: F, description: feed temperature}
  Rtf: {value: 83, min: 80, max: 83, unit: Mbbl/d, description: feed rate}
  Rrc: {value: 77.61, min: 50, max: 80, unit: ton/min, description: catalyst circulation}
  Crc: {value: 0.7946, unit: wt%, description: carbon on regenerated catalyst}
  Trg: {value: 1100.3, unit: F, description: temperature of regenerated catalyst}
parameters:
  kcc: {value: 103.3, min: 50, max: 150, description: factor of coke formation}
  Ecc: {value: 29250, min: 100, max: 5e4, unit: BTU/lbmol, description: activation energy of coke formation}
  kcr: {value: 1.038e6, min: 5e5, max: 1.5e6, description: factor of cracking}
  Ecr: {value: 30480, min: 100, max: 5e4, unit: BTU/lbmol, description: activation energy of cracking}
  dHcr: {value: 44.69, min: 0, max: 200, unit: BTU/lb, description: heat of cracking}
  dHfv: {value: 35.76, min: 0, max: 50, unit: BTU/lb, description: heat of vaporization of the feed}
  Hra: {value: 104.1, min: 50, max: 150, unit: ton, description: catalyst holdup}
states:
  Ccat: {start: 0.328, min: 0, unit: wt%, description: catalytic carbon}
  Csc: {start: 1.122, min: 0, unit: wt%, description: carbon on spent catalyst}
  Tra: {start: 940.5, min: 0, unit: F, description: temperature}
equations: |
  RT = Rg * (Tra + 460)
  Rcf = Hra * Pra * kcc * exp(-Ecc / RT) / (Ccat * Crc^0.06)        # coke made, Mlb/h
  Kcr = kcr * exp(-Ecr / RT) / (Ccat * Crc^0.15)
  Ror = 1.75 * Hra * Pra * Dtf * Kcr / (1 + Hra * Pra * Kcr / Rtf)  # oil cracked, Mlb/h

  der(Ccat) = (50 * Rcf - 60 * Rrc * Ccat) / Hra
  der(Csc) = (50 * Rcf + 60 * Rrc * (Crc - Csc)) / Hra
  der(Tra) = (60 * Sc * Rrc * (Trg - Tra) + 0.875 * Dtf * Rtf * (Sf * (Tfp - Tra) - dHfv) - 0.5 * dHcr * Ror) / (Sc * Hra)

  catoil = 2.761 * (Tra - Tfp) / (Trg - Tra) + 1.805
  activity = 2.5e5 * catoil^0.65 * exp(-Ecr / RT) / Rtf^0.35
  severity = 100 * activity / (1 + activity)
  conversion = (-0.019164 * FSF * (1 + 0.021289919 * severity) - 64.866937 / FSF * (1 + 0.01248132 * severity)
                + 1.14585 * severity + 0.000997 * severity^2 + 3.32586e-6 * severity^3)
  F1 = (-27.198427 + 7.128543 * log(FSF) + 0.555905 * conversion - 2.56093e-7 * conversion^4
        - 9.963736e-8 * FSF^4 + 0.008509 * conversion * FSF)
  Z = conversion * (Tra - 32) / 1.8 / FSF
  F2 = -0.5972 + 0.015746 * FSF + 14.107127 / FSF - 1.16e-4 * FSF^2 - 3.3024438e-6 * Z^2 + 0.00279 * Z
  gasoline = F1 * F2 * Rtf / 100                                    # Mbbl/d
