"""Fields to synoptic states, and stations to wind regions."""
