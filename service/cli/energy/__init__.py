"""Commands for the yield and the ranking of sites."""
