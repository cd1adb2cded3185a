sample: {name: Au/n-GaN, material: GaN, type: n, diameter: 0.6 mm}
temperatures: [296, 300]
ramp: 20 K/min
stability: {band: 1 K, drift: 2 K/min, hold: 10 s}
measurements:
  - iv: {start: -0.2 V, stop: 0.8 V, step: 50 mV, compliance: 10 mA}
  - cv: {start: 0 V, stop: -3 V, step: 0.25 V}
finish: {park: 295 K}
