"""The report on synoptic states and wind regions."""
