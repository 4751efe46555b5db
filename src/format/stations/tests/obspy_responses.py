"""Prints ObsPy's velocity response of each channel: file, stream, start, hertz, real and imaginary part."""

import sys

import numpy as np
from obspy import read_inventory

for index, path in enumerate(sys.argv[1:]):
    for network in read_inventory(path):
        for station in network:
            for channel in station:
                frequencies = np.geomspace(0.01, 0.4 * (channel.sample_rate or 20), 25)
                values = channel.response.get_evalresp_response_for_frequencies(frequencies, "VEL")
                stream = f"{network.code}.{station.code}.{channel.location_code}.{channel.code}"
                for frequency, value in zip(frequencies, values, strict=True):
                    print(index, stream, channel.start_date, frequency, value.real, value.imag)
