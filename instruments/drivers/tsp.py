"""What Keithley's instruments that speak TSP share."""

from instruments.drivers.base import Driver


class TspDriver(Driver):
    error_query = "print(errorqueue.next())"
    # Test Script Builder leaves a prompt after every command, which would shift each reply.
    quieting_commands = ("localnode.prompts=0 localnode.showerrors=0",)
