//! Coasts and borders for maps, from Natural Earth. `assets/README.md` gives the layout of the data.

use std::sync::LazyLock;

use super::geodesy::{Position, wrap_longitude};
use crate::model::{KM_PER_DEGREE, Point};

const DATA: &[u8] = include_bytes!("../../assets/maps/outlines.bin");
const UNITS_PER_DEGREE: f64 = 500.0;
/// The coarsest step at which a line of Natural Earth's zoom level 0 is worth drawing; each level halves it.
const ZOOM_0_STEP_KM: f64 = 1000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutlineKind {
    Coast,
    Border,
    /// Between the states or provinces of one country.
    State,
}

#[derive(Clone, Debug)]
pub struct Outline {
    pub kind: OutlineKind,
    pub points: Vec<Point>,
}

/// The pieces of outline within about `radius_km` of a point, thinned to steps of about `step_km`.
/// States come first and coasts last, in the order in which to draw them.
pub fn near(centre: Point, radius_km: f64, step_km: f64) -> Vec<Outline> {
    static PIECES: LazyLock<Vec<Piece>> = LazyLock::new(|| {
        let mut rest = DATA;
        std::iter::from_fn(|| Piece::take(&mut rest)).collect()
    });
    let (centre, radians_per_km) = (Position::new(centre), 1.0_f64.to_radians() / KM_PER_DEGREE);
    let is_seen = |piece: &&Piece| {
        // The chord is shorter than the arc, and rules out most pieces without an arcsine.
        let (chord, limit_km) = (centre.direction() - piece.position.direction(), radius_km + piece.reach_km);
        chord.norm_squared() <= (limit_km * radians_per_km).powi(2)
            && step_km <= piece.coarsest_step_km
            && centre.distance_km(piece.position) <= limit_km
    };
    PIECES.iter().filter(is_seen).filter_map(|piece| piece.thinned(step_km)).collect()
}

struct Piece {
    kind: OutlineKind,
    coarsest_step_km: f64,
    /// East and north.
    start: [i32; 2],
    position: Position,
    /// No point is farther from the start.
    reach_km: f64,
    steps: &'static [u8],
}

impl Piece {
    fn take(data: &mut &'static [u8]) -> Option<Piece> {
        let (&[kind, zoom, l0, l1, r0, r1, e0, e1, e2, e3, n0, n1, n2, n3], rest) = data.split_first_chunk()?;
        let steps;
        (steps, *data) = rest.split_at_checked(u16::from_le_bytes([l0, l1]).into())?;
        let start = [[e0, e1, e2, e3], [n0, n1, n2, n3]].map(i32::from_le_bytes);
        Some(Piece {
            kind: [OutlineKind::Coast, OutlineKind::Border, OutlineKind::State][usize::from(kind)],
            coarsest_step_km: ZOOM_0_STEP_KM / 2f64.powi(zoom.into()),
            start,
            position: Position::new(point(start)),
            reach_km: f64::from(u16::from_le_bytes([r0, r1])) / UNITS_PER_DEGREE * KM_PER_DEGREE,
            steps,
        })
    }

    /// Nothing for an island smaller than a step.
    fn thinned(&self, step_km: f64) -> Option<Outline> {
        let step = step_km / KM_PER_DEGREE * UNITS_PER_DEGREE;
        let narrowing = point(self.start).latitude.to_radians().cos();
        let (mut bytes, mut here, mut kept) = (self.steps.iter(), self.start, self.start);
        let mut points = vec![point(here)];
        while let Some((east, north)) = signed_varint(&mut bytes).zip(signed_varint(&mut bytes)) {
            here = [here[0] + east, here[1] + north];
            let apart = (f64::from(here[0] - kept[0]) * narrowing).powi(2) + f64::from(here[1] - kept[1]).powi(2);
            if apart >= step * step || (bytes.len() == 0 && here != kept) {
                points.push(point(here));
                kept = here;
            }
        }
        (points.len() > 1).then_some(Outline { kind: self.kind, points })
    }
}

fn point([east, north]: [i32; 2]) -> Point {
    Point::new(f64::from(north) / UNITS_PER_DEGREE, wrap_longitude(f64::from(east) / UNITS_PER_DEGREE))
}

fn signed_varint(bytes: &mut std::slice::Iter<'_, u8>) -> Option<i32> {
    let mut zigzag = 0;
    for (index, &byte) in bytes.enumerate() {
        zigzag |= i32::from(byte & 0x7f) << (7 * index);
        if byte < 0x80 {
            return Some((zigzag >> 1) ^ -(zigzag & 1));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::earth::geodesy::distance_km;

    fn nearest_km(place: Point, kind: OutlineKind) -> f64 {
        let points = near(place, 50.0, 0.3).into_iter().filter(|line| line.kind == kind).flat_map(|line| line.points);
        points.map(|point| distance_km(place, point)).fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn coasts_and_borders_pass_through_known_places() {
        let (copacabana, iguacu_falls) = (Point::new(-22.97, -43.18), Point::new(-25.69, -54.44));
        let (petrolina, taveuni) = (Point::new(-9.405, -40.5), Point::new(-16.8, 180.0));
        assert!(nearest_km(copacabana, OutlineKind::Coast) < 4.0);
        assert!(nearest_km(iguacu_falls, OutlineKind::Border) < 6.0);
        assert!(nearest_km(petrolina, OutlineKind::State) < 8.0);
        assert!(nearest_km(taveuni, OutlineKind::Coast) < 4.0);
    }

    #[test]
    fn a_coarse_map_of_the_world_has_few_points() {
        let count: usize = near(Point::default(), 20_000.0, 150.0).iter().map(|line| line.points.len()).sum();
        assert!((3000..30_000).contains(&count), "{count}");
    }
}
