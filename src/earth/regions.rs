//! Names of places: the state or province on land, and the Flinn-Engdahl region elsewhere.

use std::io::Read;
use std::sync::LazyLock;

use super::geodesy::wrap_longitude;
use crate::model::Point;

const CELLS_PER_DEGREE: usize = 24;
const SMALL_WORDS: [&str; 5] = ["of", "and", "del", "da", "the"];
/// The scheme's names were cut to 32 letters, and one is misprinted.
const SPELLED_OUT: [(&str, &str); 24] = [
    ("IS.", "Islands"),
    ("ISL.,", "Islands,"),
    ("REG.", "Region"),
    ("REG.,", "Region,"),
    ("REG,", "Region,"),
    ("REG", "Region"),
    ("BRD", "Border"),
    ("BORD", "Border"),
    ("PROV.,", "Province,"),
    ("ARG.", "Argentina"),
    ("CALIF.", "California"),
    ("CALIF.-BAJA", "California-Baja"),
    ("N.Z.", "New Zealand"),
    ("P.N.G.", "Papua New Guinea"),
    ("PNG.", "Papua New Guinea"),
    ("USA", "USA"),
    ("NW", "NW"),
    ("BALTICS-BELARUS-NW", "Baltics-Belarus-NW"),
    ("UKRAINE-MOLDOVA-SW", "Ukraine-Moldova-SW"),
    ("D'ENTRECASTEAUX", "D'Entrecasteaux"),
    ("D'IVOIRE", "d'Ivoire"),
    ("COTE", "Côte"),
    ("SENGAL", "Senegal"),
    ("NORTHCENTRAL", "North-Central"),
];

/// Names the region where a file did not. Those converted from Nordic have its one-letter distance class instead.
pub fn complete(region: &mut String, point: Point) {
    if region.len() <= 1 {
        *region = name(point);
    }
}

/// `Minas Gerais, Brazil`, or `Near Coast of Northern Chile`.
pub fn name(point: Point) -> String {
    let point = Point::new(point.latitude, wrap_longitude(point.longitude));
    let region = capitalised(flinn_engdahl::region(point.latitude, point.longitude).unwrap_or_default());
    match state_and_country(point) {
        // A region such as Southern California says more than the state's name.
        Some((state, country)) if !region.contains(state) => format!("{state}, {country}"),
        _ => region,
    }
}

/// `None` at sea, and on land where the state is not known.
pub fn state_and_country(point: Point) -> Option<(&'static str, &'static str)> {
    static STATES: LazyLock<States> = LazyLock::new(States::unpack);
    STATES.name(Point::new(point.latitude, wrap_longitude(point.longitude))).split_once(", ")
}

/// Whether a point is on the land of a state or country, whose name may lack its accents and capitals.
pub fn is_within(point: Point, name: &str) -> bool {
    let is_named = |own| deunicode::deunicode(own).eq_ignore_ascii_case(&deunicode::deunicode(name.trim()));
    state_and_country(point).is_some_and(|(state, country)| is_named(state) || is_named(country))
}

fn capitalised(capitals: &str) -> String {
    let word = |(index, word): (usize, &str)| match SPELLED_OUT.iter().find(|(short, _)| *short == word) {
        Some((_, long)) => (*long).to_owned(),
        None if index > 0 && SMALL_WORDS.contains(&word.to_lowercase().as_str()) => word.to_lowercase(),
        None => word.split_inclusive(['-', '.']).map(|part| part[..1].to_owned() + &part[1..].to_lowercase()).collect(),
    };
    capitals.split_whitespace().enumerate().map(word).collect::<Vec<String>>().join(" ")
}

/// A raster of the world from its north-west corner, as runs of cells.
struct States {
    names: Vec<String>,
    /// The cell after each run, and its index into `names`.
    runs: Vec<(u32, u16)>,
}

impl States {
    fn unpack() -> States {
        let mut bytes = Vec::new();
        let packed: &[u8] = include_bytes!("../../assets/maps/states.bin");
        flate2::read::ZlibDecoder::new(packed).read_to_end(&mut bytes).expect("the asset is whole");
        let end_of_names = bytes.iter().position(|&byte| byte == 0).expect("the asset is whole");
        let runs = bytes[end_of_names + 1..].as_chunks().0.iter().scan(0, |end, &[l0, l1, n0, n1]| {
            *end += u32::from(u16::from_le_bytes([l0, l1]));
            Some((*end, u16::from_le_bytes([n0, n1])))
        });
        let names = String::from_utf8_lossy(&bytes[..end_of_names]).split('\n').map(str::to_owned).collect();
        States { names, runs: runs.collect() }
    }

    /// Empty at sea and where it is unknown.
    fn name(&self, point: Point) -> &str {
        let cell = |degrees: f64| (degrees.clamp(0.0, 360.0) * CELLS_PER_DEGREE as f64) as usize;
        let index = cell(90.0 - point.latitude) * 360 * CELLS_PER_DEGREE + cell(point.longitude + 180.0);
        let run = self.runs.get(self.runs.partition_point(|run| run.0 as usize <= index));
        run.map_or("", |run| &self.names[usize::from(run.1)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_places_have_their_names() {
        for (latitude, longitude, expected) in [
            (-16.73, -43.86, "Minas Gerais, Brazil"),
            (-13.77, -49.16, "Goiás, Brazil"),
            (-3.69, 319.65, "Ceará, Brazil"),
            (-5.53, -35.81, "Rio Grande do Norte, Brazil"),
            (34.21, -118.54, "Southern California"),
            (-23.0, -71.5, "Off Coast of Northern Chile"),
            (-45.5, 173.5, "Off E. Coast of S. Island, New Zealand"),
            (-90.0, 180.0, "Antarctica"),
            (90.0, -180.0, "Lomonosov Ridge"),
        ] {
            assert_eq!(name(Point::new(latitude, longitude)), expected);
        }
    }
}
