"""How well `windkeep regimes` does on real Iberian data, and on simulated, planted weather."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

from benchmarks.regimes_speed import measured
from benchmarks.rivals import DATA
from service.demo.fields import PlantedWeather, write_fields
from service.pipeline.regimes.stored import RegimeOptions
from service.pipeline.regimes.synoptic_states import fit_regimes
from service.pipeline.stations.description import state_station
from service.store.correction import replace_corrected
from service.store.database.connection import open_embedded
from wind.fields import Grid
from wind.times import epoch_seconds

GRID = Grid(np.arange(-40.0, -19), np.arange(10.0, 36))
GROUPS, STATIONS, WEATHERS = 6, 36, 5


def iberia(home):
    measured(home, "ingest", DATA / "iberia" / "wind.csv.gz")
    measured(home, "station", "import", DATA / "iberia" / "stations.csv")
    found, cost = measured(home, "regimes", DATA / "iberia" / "hgt850.nc", "--regions", "6")
    sizes = [len(region["stations"]) for region in found["regions"]]
    agreement = [round(trial["adjusted_rand_index"], 3) for trial in found["agreement"]]
    print(
        f"Iberia: {found['explained_variance']:.1%} of the variance, quantisation error "
        f"{found['quantisation_error']:.1f} m, topographic error {found['topographic_error']:.1%}, "
        f"agreement {agreement}, {sum(sizes)} stations in regions of {sizes}, distance ratio "
        f"{found['clustering']['distance_ratio']:.2f}, {cost['seconds']:.0f} s"
    )


def planted(store, folder, seed):
    """Plant 12 states and 6 groups. The count of regions is left to the silhouettes."""
    times = pd.date_range("2001", "2005", freq="6h", tz="UTC", inclusive="left")
    weather = PlantedWeather(GRID, epoch_seconds(times), weather_m=12, seed=seed)
    random = np.random.default_rng(seed)
    couplings = random.uniform(0.1, 0.85, (GROUPS, weather.count))
    with store.write() as connection:
        for n in range(STATIONS):
            lat, lon = random.uniform((-38, 12), (-22, 33)).tolist()
            state_station(connection, f"s{n:02d}", {"lat": lat, "lon": lon})
            wind = weather.station_wind(lat, lon, couplings[n % GROUPS], n)
            replace_corrected(connection, f"s{n:02d}", wind)
    found = fit_regimes(store, write_fields(weather.field, folder), RegimeOptions())
    regions = [station.region for station in found.summary.stations]
    print(
        f"Simulated weather {seed}: adjusted Rand index "
        f"{adjusted_rand_score(weather.states, found.stored.states):.3f} for states, "
        f"{adjusted_rand_score(np.arange(STATIONS) % GROUPS, regions):.3f} for regions"
    )


def main():
    with TemporaryDirectory() as scratch:
        with open_embedded(Path(scratch, "simulated")) as store:
            for seed in range(WEATHERS):
                planted(store, Path(scratch, "fields"), seed)
        if DATA.is_dir():
            iberia(Path(scratch, "iberia"))


if __name__ == "__main__":
    main()
