//! Where a point is, in words: `12 km NE of Sete Lagoas`. `assets/README.md` gives the layout of the towns.

use std::fmt;
use std::io::Read;
use std::ops::Range;
use std::sync::LazyLock;

use super::geodesy::{Position, Projection, octant, wrap_longitude};
use crate::model::{KM_PER_DEGREE, Point};

const UNITS_PER_DEGREE: f64 = 180.0;
const STEPS_PER_DECADE: f64 = 10.0;
/// A place farther than this says nothing of where a point is.
const FARTHEST_KM: f64 = 300.0;
const NEARBY_KM: f64 = 40.0;
/// A place's distance is divided by this power of its population, so a city of a million is named from 2.8 times as
/// far as a village of a thousand.
const POPULATION_POWER: f64 = 0.15;
/// Added to each distance, since within it one place is as near as another.
const LEAST_KM: f64 = 3.0;
/// The user's places count as towns of this size.
const LISTED_POPULATION: f64 = 50_000.0;
const COMPASS: [&str; 8] = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

/// A mine, dam or village that the user has listed.
#[derive(Clone, Debug, PartialEq)]
pub struct ListedPlace {
    /// A mine may have none.
    pub name: String,
    pub point: Point,
    /// Within this, it is named whatever else is near.
    pub radius_km: Option<f64>,
    pub is_mine: bool,
}

/// GeoNames' towns and the user's places.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Gazetteer {
    pub listed: Vec<ListedPlace>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Landmark<'a> {
    pub name: &'a str,
    pub point: Point,
    /// To a tenth of a decade; `None` for one of the user's.
    pub population: Option<u32>,
}

/// The way from a named place to a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Locality<'a> {
    pub name: &'a str,
    pub distance_km: f64,
    pub azimuth_deg: f64,
}

impl Locality<'_> {
    /// Whether it is too near for a direction to mean anything.
    pub fn is_at(&self) -> bool {
        self.distance_km < 1.0
    }
}

impl fmt::Display for Locality<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.is_at() {
            write!(formatter, "{:.0} km {} of ", self.distance_km, COMPASS[octant(self.azimuth_deg)])?;
        }
        formatter.write_str(self.name)
    }
}

impl Gazetteer {
    /// From the place that is nearest for its size. `None` far from any, as in mid-ocean.
    pub fn describe(&self, point: Point) -> Option<Locality<'_>> {
        let position = Position::new(point);
        let distance_km = |place: Point| position.distance_km(Position::new(place));
        let listed = self.named().filter_map(|place| {
            let km = distance_km(place.point);
            let cost = match place.radius_km {
                Some(radius_km) if km <= radius_km => km / radius_km - 1.0,
                _ => (km + LEAST_KM) / LISTED_POPULATION.powf(POPULATION_POWER),
            };
            (cost <= 0.0 || km <= FARTHEST_KM).then_some((cost, place.name.as_str(), place.point))
        });
        let town = TOWNS.nearest_for_its_size(point).map(|(cost, town)| (cost, TOWNS.name(town), town.point));
        let (_, name, place) = listed.chain(town).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let bearing = Projection::new(place).bearing(position);
        Some(Locality { name, distance_km: bearing.distance_km, azimuth_deg: bearing.azimuth_deg() })
    }

    /// For a map: the user's places, nearest first, and then the towns, largest first.
    pub fn largest_within(&self, centre: Point, radius_km: f64, most: usize) -> Vec<Landmark<'_>> {
        let distance_km = |place: &ListedPlace| Position::new(centre).distance_km(Position::new(place.point));
        let mut listed: Vec<&ListedPlace> = self.named().filter(|place| distance_km(place) <= radius_km).collect();
        listed.sort_by(|a, b| distance_km(a).total_cmp(&distance_km(b)));
        // A wide map holds tens of thousands of villages, whose distances need not be known if the cities fill it.
        let mut towns: Vec<&Town> = Vec::new();
        for least_population in [50_000, 0] {
            if towns.len() < most {
                towns = TOWNS.within(centre, radius_km, least_population).map(|(town, _)| town).collect();
            }
        }
        let rank = |town: &&Town| (std::cmp::Reverse(town.population), town.name.start);
        if towns.len() > most {
            towns.select_nth_unstable_by_key(most, rank);
            towns.truncate(most);
        }
        towns.sort_unstable_by_key(rank);
        let listed = listed.into_iter().map(|it| Landmark { name: &it.name, point: it.point, population: None });
        let landmark = |it: &Town| Landmark { name: TOWNS.name(it), point: it.point, population: Some(it.population) };
        listed.chain(towns.into_iter().map(landmark)).take(most).collect()
    }

    fn named(&self) -> impl Iterator<Item = &ListedPlace> {
        self.listed.iter().filter(|place| !place.name.is_empty())
    }
}

static TOWNS: LazyLock<Towns> = LazyLock::new(Towns::unpack);

struct Town {
    point: Point,
    position: Position,
    population: u32,
    weight: f64,
    name: Range<usize>,
}

struct Towns {
    /// One for each degree of latitude from the south, each from west to east.
    rows: Vec<Vec<Town>>,
    names: String,
    greatest_weight: f64,
}

impl Towns {
    fn unpack() -> Towns {
        let mut bytes = Vec::new();
        let packed: &[u8] = include_bytes!("../../assets/maps/towns.bin");
        flate2::read::ZlibDecoder::new(packed).read_to_end(&mut bytes).expect("the asset is whole");
        let (count, rest) = bytes.split_first_chunk().expect("the asset is whole");
        let count = u32::from_le_bytes(*count) as usize;
        let names = String::from_utf8_lossy(&rest[5 * count..]).into_owned();
        let populations: [f64; 256] = std::array::from_fn(|size| 10_f64.powf(size as f64 / STEPS_PER_DECADE));
        let weights = populations.map(|population| population.powf(POPULATION_POWER));
        let mut rows: Vec<Vec<Town>> = std::iter::repeat_with(Vec::new).take(181).collect();
        let (mut east, mut start) = (0_u16, 0);
        for (index, name) in names.split('\n').enumerate() {
            let [row, north, low, high, size] = std::array::from_fn(|column| rest[column * count + index]);
            east = east.wrapping_add(u16::from_le_bytes([low, high]));
            let latitude = f64::from(row) + f64::from(north) / UNITS_PER_DEGREE - 90.0;
            let point = Point::new(latitude, f64::from(east) / UNITS_PER_DEGREE - 180.0);
            rows[usize::from(row)].push(Town {
                point,
                position: Position::new(point),
                population: populations[usize::from(size)].round() as u32,
                weight: weights[usize::from(size)],
                name: start..start + name.len(),
            });
            start += name.len() + 1;
        }
        let greatest_weight = rows.iter().flatten().map(|town| town.weight).fold(0.0, f64::max);
        Towns { rows, names, greatest_weight }
    }

    fn name(&self, town: &Town) -> &str {
        &self.names[town.name.clone()]
    }

    /// With its cost. A bulletin asks for every event, so only as much is searched as could beat a town nearby.
    fn nearest_for_its_size(&self, point: Point) -> Option<(f64, &Town)> {
        let near = self.cheapest_within(point, NEARBY_KM);
        let reach_km = near.map_or(FARTHEST_KM, |(cost, _)| (cost * self.greatest_weight).min(FARTHEST_KM));
        if reach_km > NEARBY_KM { self.cheapest_within(point, reach_km) } else { near }
    }

    fn cheapest_within(&self, point: Point, radius_km: f64) -> Option<(f64, &Town)> {
        let costs = self.within(point, radius_km, 0).map(|(town, km)| ((km + LEAST_KM) / town.weight, town));
        costs.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Each with its distance.
    fn within(&self, centre: Point, radius_km: f64, least_population: u32) -> impl Iterator<Item = (&Town, f64)> {
        let half_height = 1.01 * radius_km / KM_PER_DEGREE;
        let half_width = half_height / (centre.latitude.abs() + half_height).min(90.0).to_radians().cos();
        let west = wrap_longitude(centre.longitude - half_width.min(180.0));
        let east = west + 2.0 * half_width.min(180.0);
        let row = |latitude: f64| (latitude + 90.0).clamp(0.0, 180.0) as usize;
        let rows = self.rows.iter().take(row(centre.latitude + half_height) + 1);
        let boxed = rows.skip(row(centre.latitude - half_height)).flat_map(move |towns| {
            let first_from = |longitude: f64| towns.partition_point(|town| town.point.longitude < longitude);
            let beyond_antimeridian = &towns[..first_from(east - 360.0)];
            towns.get(first_from(west)..first_from(east)).into_iter().flatten().chain(beyond_antimeridian)
        });
        let position = Position::new(centre);
        let large = boxed.filter(move |town| town.population >= least_population);
        large.map(move |town| (town, position.distance_km(town.position))).filter(move |(_, km)| *km <= radius_km)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::earth::geodesy::destination;

    const SETE_LAGOAS: Point = Point::new(-19.4658, -44.2467);

    fn words(gazetteer: &Gazetteer, point: Point) -> String {
        gazetteer.describe(point).map(|locality| locality.to_string()).unwrap_or_default()
    }

    #[test]
    fn a_point_is_named_after_a_town_that_people_know_and_the_ocean_after_none() {
        let (sao_paulo, hanga_roa) = (Point::new(-23.5475, -46.6361), Point::new(-27.1533, -109.4244));
        for (point, expected) in [
            (destination(SETE_LAGOAS, 45.0, 12.0), "12 km NE of Sete Lagoas"),
            (SETE_LAGOAS, "Sete Lagoas"),
            (destination(sao_paulo, 180.0, 9.0), "9 km S of São Paulo"),
            (destination(hanga_roa, 270.0, 200.0), "200 km W of Hanga Roa"),
            (Point::new(-25.0, -15.0), ""),
            (Point::new(90.0, 0.0), ""),
            (Point::new(f64::NAN, 0.0), ""),
        ] {
            assert_eq!(words(&Gazetteer::default(), point), expected);
        }
    }

    #[test]
    fn a_listed_place_is_named_when_it_is_nearer_or_within_its_radius() {
        let dam = destination(SETE_LAGOAS, 0.0, 15.0);
        let with = |radius_km| Gazetteer {
            listed: vec![ListedPlace { name: "North Dam".to_owned(), point: dam, radius_km, is_mine: false }],
        };
        assert_eq!(words(&with(None), destination(dam, 90.0, 3.0)), "3 km E of North Dam");
        assert_eq!(words(&with(None), destination(dam, 180.0, 11.0)), "4 km N of Sete Lagoas");
        assert_eq!(words(&with(Some(12.0)), destination(dam, 180.0, 11.0)), "11 km S of North Dam");
        let dammed = with(None);
        let names = Vec::from_iter(dammed.largest_within(SETE_LAGOAS, 80.0, 2).iter().map(|place| place.name));
        assert_eq!(names, ["North Dam", "Belo Horizonte"]);
    }

    #[test]
    fn the_short_search_names_the_town_that_a_whole_one_would() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(2);
        for _ in 0..300 {
            let point = Point::new(random.random_range(-30.0..0.0), random.random_range(-65.0..-35.0));
            let [short, whole] = [TOWNS.nearest_for_its_size(point), TOWNS.cheapest_within(point, FARTHEST_KM)];
            assert_eq!(short.map(|(_, town)| town.point), whole.map(|(_, town)| town.point), "{point:?}");
        }
    }

    #[test]
    fn the_index_misses_no_town_at_the_antimeridian_or_near_a_pole() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let anywhere =
            (0..12).map(|_| Point::new(random.random_range(-60.0..80.0), random.random_range(-180.0..180.0)));
        for centre in anywhere.chain([Point::new(-17.0, 179.9), Point::new(-17.0, -179.9), Point::new(88.0, 0.0)]) {
            let distances =
                Vec::from_iter(TOWNS.rows.iter().flatten().map(|it| it.position.distance_km(Position::new(centre))));
            for radius_km in [300.0, 2500.0, 21_000.0] {
                let expected = distances.iter().filter(|&&km| km <= radius_km).count();
                assert_eq!(TOWNS.within(centre, radius_km, 0).count(), expected, "{centre:?} {radius_km}");
            }
        }
    }
}
