"""Loads the mast and its reference, fits 12-sector least squares and synthesises."""

import sys

import brightwind as bw

mast = bw.load_campbell_scientific(sys.argv[1], print_progress=False)
reference = bw.load_csv(sys.argv[2], print_progress=False)
fit = bw.Correl.OrdinaryLeastSquares(
    reference["WS50m_m/s"], mast["Spd80mN"], "1h", ref_dir=reference["WD50m_deg"], sectors=12
)
fit.run(show_params=False)
print(len(fit.synthesize()))
