"""HP / Agilent 4284A LCR meter."""

from instruments.drivers.lcr import LcrDriver


class HP4284A(LcrDriver):
    models = ("4284A",)
    frequency_span_Hz = (20, 1e6)
    # It takes the nearest of its fixed frequencies, which are up to a fifth apart near 1 MHz.
    frequency_tolerance = 0.12
    most_averages = 128
    bias_option_commands = (":OUTP:HPOW ON",)

    def has_bias_option(self) -> bool:
        return self.fitted_options()[0] in ("001", "1")
