"""From a run folder to its results, during the run and after it alike."""
