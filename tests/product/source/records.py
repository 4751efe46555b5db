"""Turn a table of reference displacements into what a network would hold: miniSEED, StationXML and an event.

Usage: records.py SYNTHETICS.csv FOLDER
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from obspy import Stream, Trace, UTCDateTime
from obspy.core.inventory import Channel, InstrumentSensitivity, Inventory, Network, Response, Station

ORIGIN = UTCDateTime("2020-01-01T00:00:00")
COUNTS_PER_METRE = 1e9
KM_PER_DEGREE_NORTH = 110.574
KM_PER_DEGREE_EAST = 111.320
# Distance in km and azimuth. On the equator the back azimuth is the azimuth's opposite, as in flat layers.
PLACES = {"CAN3": (121, 51), "PEXB": (144, 20), "BDFB": (241, 149), "SNDB": (305, 311), "ARAG": (357, 233)}
ORIENTATIONS = {"Z": (0, -90), "N": (0, 0), "E": (90, 0)}


def station(code: str) -> Station:
    distance_km, azimuth = PLACES[code]
    north_km, east_km = distance_km * np.cos(np.radians(azimuth)), distance_km * np.sin(np.radians(azimuth))
    place = (north_km / KM_PER_DEGREE_NORTH, east_km / KM_PER_DEGREE_EAST, 0)
    response = Response(instrument_sensitivity=InstrumentSensitivity(COUNTS_PER_METRE, 0.1, "M", "COUNTS"))
    channels = [
        Channel(f"MH{letter}", "", *place, 0, azimuth=towards, dip=dip, sample_rate=2, response=response)
        for letter, (towards, dip) in ORIENTATIONS.items()
    ]
    return Station(code, *place, channels=channels)


def main(table_path: str, folder: Path) -> None:
    table = pd.read_csv(table_path)
    header = {"network": "XX", "starttime": ORIGIN + table.time_s[0], "sampling_rate": 2}
    traces = [
        Trace(
            np.array(table[f"{code}_{letter}"]) * COUNTS_PER_METRE, header | {"station": code, "channel": f"MH{letter}"}
        )
        for code in PLACES
        for letter in ORIENTATIONS
    ]
    folder.mkdir()
    Stream(traces).write(folder / "records.mseed", "MSEED")
    Inventory([Network("XX", [station(code) for code in PLACES])]).write(str(folder / "stations.xml"), "STATIONXML")
    Path("event.csv").write_text(f"time,latitude,longitude,depth_km,magnitude\n{ORIGIN},0,0,5,4.1\n")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
