smu:
  model: keithley2450
  address: GPIB0::18::INSTR
lcr:
  model: e4980a
  address: GPIB0::17::INSTR
cryostat:
  model: lakeshore336
  address: GPIB0::12::INSTR
  control_input: A
  sample_input: B
routing: separate
limits:
  voltage:
  - -200.0
  - 40.0
  current: 0.1
  temperature:
  - 77.0
  - 460.0
