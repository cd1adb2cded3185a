"""The run folder: its journal, sweep files and instrument traffic."""
