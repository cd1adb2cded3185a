"""The columns of the results files."""

TIME = "Time (s)"
SET_VOLTAGE = "Set voltage (V)"
VOLTAGE = "Voltage (V)"
CURRENT = "Current (A)"
CAPACITANCE = "Capacitance (F)"
CONDUCTANCE = "Conductance (S)"
FREQUENCY = "Frequency (Hz)"
TEMPERATURE = "Temperature (K)"
CONTROL_TEMPERATURE = "Control temperature (K)"
STATUS = "Status"
TIMESTAMP = "Timestamp"

EVERY_ROW = [TEMPERATURE, STATUS, TIMESTAMP]

Row = dict[str, float | str]
