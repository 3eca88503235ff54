"""A series to Weibull fits, shear, density, energy and cost."""
