"""Numbers in, numbers out: physics, extraction, file readers, figures and the report."""
