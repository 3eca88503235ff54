"""Ways to estimate a station's wind from a reference. `table` names them."""
