"""Values as arrays: raw and corrected."""
