"""Associates a picks table with PyOcto and prints the CPU seconds that it took and each origin time.

Usage: pyocto_associate.py PICKS.csv STATIONS.csv
"""

import sys
import time

import pandas as pd
import pyocto

MARGIN_DEG = 0.5


def main(picks_file: str, stations_file: str) -> None:
    stations = pd.read_csv(stations_file).rename(columns={"station": "id", "elevation_m": "elevation"})
    picks = pd.read_csv(picks_file)
    picks["time"] = (pd.to_datetime(picks.time) - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
    associator = pyocto.OctoAssociator.from_area(
        lat=(stations.latitude.min() - MARGIN_DEG, stations.latitude.max() + MARGIN_DEG),
        lon=(stations.longitude.min() - MARGIN_DEG, stations.longitude.max() + MARGIN_DEG),
        zlim=(0, 50),
        time_before=120,
        velocity_model=pyocto.VelocityModel0D(6.1, 3.55, tolerance=2.0, association_cutoff_distance=250),
        n_picks=8,
        n_p_picks=3,
        n_s_picks=2,
        n_p_and_s_picks=2,
        n_threads=1,
    )
    associator.transform_stations(stations)
    started = time.process_time()
    events, _ = associator.associate(picks[["station", "phase", "time"]], stations)
    print(time.process_time() - started)
    for origin_time in events.get("time", []):
        print(origin_time)


if __name__ == "__main__":
    main(*sys.argv[1:])
