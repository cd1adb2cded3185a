"""The probe-station window. Importing it raises ImportError where Qt is missing."""

# First, for PyMeasure and pyqtgraph take whichever Qt binding is already imported.
import PySide6.QtWidgets  # noqa: F401

from acquisition.gui.application import launch

__all__ = ["launch"]
