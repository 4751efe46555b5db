"""Validates the bulletins in the current folder, and compares what ObsPy reads in them with the file `json`.

Prints the number of picks compared.
"""

import json
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import obspy
from lxml import etree
from obspy import UTCDateTime, read_events
from obspy.core.event import Event

SCHEMAS = Path(obspy.__file__).parent / "io"


class Format(NamedTuple):
    """ObsPy's name for a format, half of its last digit for each quantity, and its schema."""

    name: str
    origin_s: float
    degrees: float
    depth_km: float
    magnitude: float
    pick_s: float
    schema: str | None = None


FORMATS = {
    "quakeml": Format("QUAKEML", 1e-6, 0, 1e-9, 0, 1e-6, "quakeml/data/QuakeML-1.2.xsd"),
    "scml": Format("SCML", 1e-6, 0, 1e-9, 0, 1e-6, "seiscomp/data/sc3ml_0.12.xsd"),
    "ims": Format("IMS10BULLETIN", 5e-3, 5e-5, 0.05, 0.05, 5e-4),
    "nordic": Format("NORDIC", 5e-4, 5e-6, 5e-4, 0.05, 5e-4),
    "nordic2": Format("NORDIC", 5e-4, 5e-6, 5e-4, 0.05, 5e-4),
}


def near(found: float, expected: float, limit: float) -> bool:
    return abs(found - expected) <= limit * 1.01


def preferred(event: dict[str, Any], kind: str) -> dict[str, Any] | None:
    return next((one for one in event[f"{kind}s"] if one["id"] == event[f"preferred_{kind}"]), None)


def compare_solution(theirs: Event, ours: dict[str, Any], form: Format) -> None:
    found, origin = theirs.preferred_origin() or theirs.origins[0], preferred(ours, "origin")
    hypocentre = origin["hypocentre"]
    assert near(found.time - UTCDateTime(hypocentre["time"]), 0, form.origin_s), found
    assert near(found.latitude, hypocentre["point"]["latitude"], form.degrees), found
    assert near(found.longitude, hypocentre["point"]["longitude"], form.degrees), found
    assert origin["depth_unknown"] or near(found.depth / 1000, hypocentre["depth_km"], form.depth_km), found
    if magnitude := preferred(ours, "magnitude"):
        # In the formats without a preference the first counts, but ObsPy would choose by type.
        size = theirs.preferred_magnitude() if form.schema else theirs.magnitudes[0]
        assert near(size.mag, magnitude["value"], form.magnitude), size
    if (mechanism := preferred(ours, "mechanism")) and form.name != "IMS10BULLETIN":
        plane = theirs.focal_mechanisms[0].nodal_planes.nodal_plane_1
        assert all(near(plane[angle], value, 0.05) for angle, value in mechanism["plane"].items()), plane
        if form.schema and mechanism["tensor"]:
            assert theirs.focal_mechanisms[0].moment_tensor.tensor.m_tp == mechanism["tensor"]["components_nm"][5]


def compare_picks(theirs: Event, ours: dict[str, Any], form: Format) -> int:
    """Those of the preferred origin."""
    wanted = {arrival["pick"] for arrival in preferred(ours, "origin")["arrivals"]}
    picks = [pick for pick in ours["picks"] if pick["id"] in wanted]
    for pick in picks:
        time = UTCDateTime(pick["time"])
        there = [found for found in theirs.picks if found.waveform_id.station_code == pick["stream"]["station"]]
        assert any(
            near(found.time - time, 0, form.pick_s) and (found.phase_hint or "")[:1] == pick["phase"][:1]
            for found in there
        ), (form.name, pick)
    return len(picks)


def main() -> None:
    warnings.simplefilter("ignore")
    events = json.loads(Path("json").read_text())
    compared = 0
    for file, form in FORMATS.items():
        if form.schema:
            etree.XMLSchema(etree.parse(SCHEMAS / form.schema)).assertValid(etree.parse(file))
        for theirs, ours in zip(read_events(file), events, strict=True):
            compare_solution(theirs, ours, form)
            compared += compare_picks(theirs, ours, form)
    print(compared)


if __name__ == "__main__":
    main()
