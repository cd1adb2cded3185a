"""The commented plan and station file that `init` writes and `demo` runs."""

from pathlib import Path

EXAMPLES = Path(__file__).parent
