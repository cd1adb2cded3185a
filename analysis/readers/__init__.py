"""Sweeps from the files that instruments, other programs and people write."""

from analysis.readers.decoding import DecodedText, decode_text
from analysis.readers.windows import load_window, save_window

__all__ = ["DecodedText", "decode_text", "load_window", "save_window"]
