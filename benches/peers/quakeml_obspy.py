"""Prints the processor seconds that ObsPy takes to read a QuakeML file and to write it again, start-up aside."""

import sys
import time
import warnings

from obspy import read_events


def main(source: str, target: str) -> None:
    warnings.simplefilter("ignore")
    read_events().write(target, format="QUAKEML")
    started = time.process_time()
    catalog = read_events(source, format="QUAKEML")
    read = time.process_time()
    catalog.write(target, format="QUAKEML")
    print(read - started, time.process_time() - read)


if __name__ == "__main__":
    main(*sys.argv[1:])
