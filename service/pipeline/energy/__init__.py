"""Annual energy production (AEP), cost of energy, and the ranking of sites."""
