"""Convert Natural Earth's 1:10m shapefiles into the map assets.

    convert.py SHAPEFILE_FOLDER assets/maps

The folder holds ne_10m_land, ne_10m_admin_0_boundary_lines_land, ne_10m_admin_1_states_provinces_lines and
ne_10m_populated_places_simple. Needs numpy, scipy, pillow, pyshp and shapely. assets/README.md gives the layouts.
"""

import struct
import sys
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapefile
import shapely
from PIL import Image, ImageDraw
from scipy import ndimage

UNITS_PER_DEGREE = 500
POINTS_PER_PIECE = 96
CELLS_PER_DEGREE = 24
COAST, BORDER, STATE = 0, 1, 2
LAYERS = {COAST: "land", BORDER: "admin_0_boundary_lines_land", STATE: "admin_1_states_provinces_lines"}
TOLERANCE_DEG = {COAST: 0.004, BORDER: 0.006, STATE: 0.015}
# Reservoirs and small lakes would clutter a map of a continent.
LARGEST_LAKE_DEG2, LAKE_ZOOM = 1.5, 7
# An area is named only if this share of its towns agree on the name.
AGREEMENT = 0.8
# Half the widths, in cells, of the gaps that are closed to part an area whose towns disagree.
GAPS = (2, 4, 8, 14)

Line = tuple[np.ndarray, int]
# Row, column and name.
Town = tuple[int, int, str]


def open_layer(folder: Path, name: str) -> shapefile.Reader:
    return shapefile.Reader(folder / f"ne_10m_{name}", encoding="utf-8" if name in LAYERS.values() else "latin-1")


def is_hole(ring: np.ndarray) -> bool:
    return len(ring) > 3 and shapely.LinearRing(ring).is_ccw


def lines(folder: Path, kind: int) -> Iterator[Line]:
    """Each line, with the web-map zoom from which Natural Earth draws it."""
    layer = open_layer(folder, LAYERS[kind])
    for index in range(len(layer)):
        shape = layer.shape(index)
        zoom = round(layer.record(index, fields=["min_zoom"])[0] or 11) if kind == STATE else 0
        for start, end in pairwise([*shape.parts, len(shape.points)]):
            points = np.array(shape.points[start:end])
            if len(points) > 1:
                is_lake = kind == COAST and is_hole(points) and shapely.Polygon(points).area < LARGEST_LAKE_DEG2
                yield points, LAKE_ZOOM if is_lake else zoom


def without_seams(ring: np.ndarray) -> list[np.ndarray]:
    """Land polygons are cut at the antimeridian and the pole, which are no coasts."""
    on_edge = (np.abs(ring[:, 0]) > 179.999) | (ring[:, 1] < -89.9)
    return np.split(ring, np.flatnonzero(on_edge[:-1] & on_edge[1:]) + 1)


def varints(values: list[int]) -> bytes:
    output = bytearray()
    for value in values:
        while value >= 0x80:
            output.append(value & 0x7F | 0x80)
            value >>= 7
        output.append(value)
    return bytes(output)


def pieces(points: np.ndarray, kind: int, zoom: int) -> Iterator[bytes]:
    # Most of the world's coast is polar, where degrees of longitude are short.
    tolerance = TOLERANCE_DEG[kind] * (3 if np.abs(points[:, 1]).min() > 60 else 1)
    simple = shapely.get_coordinates(shapely.LineString(points).simplify(tolerance).segmentize(0.5))
    units = np.round(simple * UNITS_PER_DEGREE).astype(int)
    for start in range(0, len(units) - 1, POINTS_PER_PIECE - 1):
        piece = units[start : start + POINTS_PER_PIECE]
        steps = np.diff(piece, axis=0).ravel()
        body = varints(((steps << 1) ^ (steps >> 63)).tolist())
        reach = int(np.hypot(*(piece - piece[0]).T).max()) + 1
        yield struct.pack("<BBHHii", kind, zoom, len(body), reach, *piece[0]) + body


def outlines(layers: dict[int, list[Line]]) -> bytes:
    output = bytearray()
    for kind in (STATE, BORDER, COAST):
        for points, zoom in layers[kind]:
            for part in without_seams(points) if kind == COAST else [points]:
                output += b"".join(pieces(part, kind, zoom)) if len(part) > 1 else b""
    return bytes(output)


def cells(points: np.ndarray) -> np.ndarray:
    return np.floor((points * [1, -1] + [180, 90]) * CELLS_PER_DEGREE).astype(int)


def areas(layers: dict[int, list[Line]]) -> np.ndarray:
    """The land, numbered by the parts that borders cut it into."""
    image = Image.new("1", (360 * CELLS_PER_DEGREE, 180 * CELLS_PER_DEGREE))
    draw = ImageDraw.Draw(image)
    for ring, _ in sorted(layers[COAST], key=lambda line: -np.ptp(line[0], axis=0).prod()):
        draw.polygon(cells(ring).ravel().tolist(), fill=int(not is_hole(ring)))
    for points, _ in layers[BORDER] + layers[STATE]:
        path = cells(points)
        draw.line(path.ravel().tolist(), fill=0)
        # A border ends on another line, but not always on one of its cells.
        for column, row in path[[0, -1]]:
            draw.rectangle((column - 1, row - 1, column + 1, row + 1), fill=0)
    return ndimage.label(np.array(image))[0]


def towns(folder: Path) -> list[Town]:
    """Borders carry no names, but towns name their state and country."""
    return [
        (*cells(np.array([town.longitude, max(town.latitude, -89.9)]))[::-1], f"{town.adm1name}, {town.adm0name}")
        for town in open_layer(folder, "populated_places_simple").iterRecords()
        if town.adm1name
    ]


def verdicts(numbers: np.ndarray, voters: list[Town]) -> dict[int, str | None]:
    """The name of each area that has towns, or None where they disagree. A town on a line votes for its neighbour."""
    votes: dict[int, Counter[str]] = defaultdict(Counter)
    for row, column, name in voters:
        around = set(numbers[max(row - 1, 0) : row + 2, max(column - 1, 0) : column + 2].ravel()) - {0}
        if len(around) == 1:
            votes[around.pop()][name] += 1

    def verdict(tally: Counter[str]) -> str | None:
        (name, count), *others = tally.most_common()
        return name if count >= AGREEMENT * tally.total() and all(other < 3 for _, other in others) else None

    return {number: verdict(tally) for number, tally in votes.items()}


def part_at_gaps(numbers: np.ndarray, voters: list[Town]) -> None:
    """Some borders stop at a lake or a wide river, so that two states run together there."""
    for gap in GAPS:
        boxes = ndimage.find_objects(numbers)
        unused = len(boxes)
        for number in (number for number, name in verdicts(numbers, voters).items() if name is None):
            view = numbers[boxes[number - 1]]
            area = view == number
            cores, count = ndimage.label(ndimage.distance_transform_edt(np.pad(area, 1))[1:-1, 1:-1] > gap)
            if count > 1:
                nearest = ndimage.distance_transform_edt(cores == 0, return_distances=False, return_indices=True)
                view[area] = unused + cores[tuple(nearest)][area]
                unused += count


def names(numbers: np.ndarray, voters: list[Town]) -> dict[int, str]:
    # The table of towns has lost some letters that Latin-1 lacks.
    return {
        number: name
        for number, name in verdicts(numbers, voters).items()
        if name and all(letter.isalpha() or letter in " ,.-'" for letter in name)
    }


def states(numbers: np.ndarray, named: dict[int, str]) -> bytes:
    listed = ["", *sorted(set(named.values()))]
    index_of = np.zeros(numbers.max() + 1, dtype=np.uint16)
    index_of[list(named)] = [listed.index(name) for name in named.values()]
    raster = index_of[numbers]
    # The lines themselves, and a strip of sea, go to a neighbour.
    for _ in range(2):
        raster = np.where((raster > 0) | (numbers > 0), raster, ndimage.maximum_filter(raster, 3))
    runs = bytearray()
    for row in raster:
        starts = np.concatenate([[0], np.flatnonzero(np.diff(row)) + 1])
        runs += np.column_stack([np.diff([*starts, len(row)]), row[starts]]).astype("<u2").tobytes()
    return zlib.compress("\n".join(listed).encode() + b"\0" + runs, 9)


def main(folder: Path, output: Path) -> None:
    layers = {kind: list(lines(folder, kind)) for kind in LAYERS}
    (output / "outlines.bin").write_bytes(outlines(layers))
    numbers, voters = areas(layers), towns(folder)
    part_at_gaps(numbers, voters)
    (output / "states.bin").write_bytes(states(numbers, names(numbers, voters)))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
