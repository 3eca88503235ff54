"""From the wind at a hub to annual energy production (AEP) and its cost (LCOE)."""
