"""A station's quality in figures: recovery, flag counts and fitness for a study."""
