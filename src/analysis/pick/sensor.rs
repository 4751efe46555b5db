//! Choosing among the sensors of a station.

use std::collections::BTreeMap;

use super::PickerSettings;
use crate::model::{Inventory, StreamId};

/// Band codes from the most to the least useful for near earthquakes.
const BANDS: &str = "HECDFGSBML";
/// Codes of seismometers and geophones, which see smaller earthquakes than accelerometers do.
const SEISMOMETERS: &str = "HLP";
const ACCELEROMETERS: &str = "NG";
/// An axis that dips more steeply than this is the vertical.
const VERTICAL_DIP_DEG: f64 = 60.0;
const HORIZONTAL_PAIRS: [[char; 2]; 7] =
    [['N', 'E'], ['1', '2'], ['2', '3'], ['1', '3'], ['R', 'T'], ['X', 'Y'], ['V', 'W']];

/// The sensor of one station to pick and show: its vertical first, then its horizontals if it has them.
///
/// Where it has no vertical, a horizontal stands in for it. Logs, pressure and the like are never chosen.
pub fn best_sensor(streams: &[StreamId], inventory: &Inventory) -> Vec<StreamId> {
    let mut sensors: BTreeMap<StreamId, Vec<StreamId>> = BTreeMap::new();
    for stream in streams {
        sensors.entry(stream.sensor()).or_default().push(*stream);
    }
    let ranked = sensors.into_iter().filter_map(|(sensor, mut components)| {
        let (is_slow, is_accelerometer, band) = kind(&sensor)?;
        components.sort();
        components.dedup();
        let vertical = vertical(&components, inventory);
        let chosen = in_order(vertical, &components);
        Some(((vertical.is_none(), is_slow, is_accelerometer, band, 3 - chosen.len()), chosen))
    });
    ranked.min_by_key(|&(rank, _)| rank).map(|(_, chosen)| chosen).unwrap_or_default()
}

/// The streams of a station that these settings read: none, one or three.
pub fn picked_streams(streams: &[StreamId], inventory: &Inventory, settings: &PickerSettings) -> Vec<StreamId> {
    let is_wanted = |stream: &StreamId| {
        let (location, channel) =
            settings.sensor.split_once('.').unwrap_or((stream.location.as_str(), &settings.sensor));
        settings.enabled && stream.location.as_str() == location && stream.channel.as_str().starts_with(channel)
    };
    let mut chosen = best_sensor(&streams.iter().copied().filter(is_wanted).collect::<Vec<StreamId>>(), inventory);
    if !settings.uses_horizontals() {
        chosen.truncate(1);
    }
    chosen
}

/// Whether the sensor is too slow for near earthquakes, whether it is an accelerometer, and its band's rank.
fn kind(sensor: &StreamId) -> Option<(bool, bool, usize)> {
    let [band, instrument] = sensor.channel.as_str().to_ascii_uppercase().chars().collect::<Vec<char>>()[..] else {
        // Names that are not SEED's say nothing about the sensor.
        return Some((false, false, BANDS.len()));
    };
    let is_seismic = SEISMOMETERS.contains(instrument) || ACCELEROMETERS.contains(instrument) || instrument == 'X';
    is_seismic.then_some(("ML".contains(band), ACCELEROMETERS.contains(instrument), BANDS.find(band)?))
}

fn vertical(components: &[StreamId], inventory: &Inventory) -> Option<StreamId> {
    let dips_steeply = |stream: &StreamId| {
        let station = inventory.station(stream.station_id(), crate::model::Time::MAX);
        let channels = station.iter().flat_map(|station| &station.channels);
        let same =
            channels.filter(|other| (other.stream.location, other.stream.channel) == (stream.location, stream.channel));
        same.filter_map(|channel| channel.dip_deg).any(|dip_deg| dip_deg.abs() > VERTICAL_DIP_DEG)
    };
    with_letter(components, 'Z')
        .or_else(|| components.iter().copied().find(dips_steeply))
        .or_else(|| with_letter(components, '3'))
}

fn in_order(vertical: Option<StreamId>, components: &[StreamId]) -> Vec<StreamId> {
    let others: Vec<StreamId> = components.iter().copied().filter(|&stream| Some(stream) != vertical).collect();
    let pair = |[first, second]: [char; 2]| Some(vec![with_letter(&others, first)?, with_letter(&others, second)?]);
    let horizontals = HORIZONTAL_PAIRS.into_iter().find_map(pair);
    vertical.into_iter().chain(horizontals.unwrap_or_else(|| others.into_iter().take(2).collect())).collect()
}

fn with_letter(components: &[StreamId], letter: char) -> Option<StreamId> {
    components.iter().copied().find(|stream| stream.component().is_some_and(|own| own.eq_ignore_ascii_case(&letter)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Profile;

    fn chosen(channels: &str, settings: &PickerSettings) -> String {
        let streams: Vec<StreamId> = channels.split(' ').map(|name| format!("XX.A.{name}").parse().unwrap()).collect();
        let chosen = picked_streams(&streams, &Inventory::default(), settings);
        chosen.iter().map(|stream| format!("{}.{}", stream.location, stream.channel)).collect::<Vec<String>>().join(" ")
    }

    #[test]
    fn the_fastest_seismometer_is_chosen_with_its_vertical_first() {
        for (offered, expected) in [
            (".BHZ .HHE .HHN .HHZ .HNZ .LHZ", ".HHZ .HHN .HHE"),
            (".HNE .HNN .HNZ .LHZ", ".HNZ .HNN .HNE"),
            (".BHZ .HHE .HHN", ".BHZ"),
            ("00.HHZ 10.HH1 10.HH2 10.HHZ", "10.HHZ 10.HH1 10.HH2"),
            (".SH1 .SH2 .SH3 .SHE .SHN .SHZ", ".SHZ .SHN .SHE"),
            (".SE .SN .SZ", ".SZ .SN .SE"),
            (".LOG .HDF .VMZ .LCQ", ""),
        ] {
            assert_eq!(chosen(offered, &PickerSettings::for_profile(Profile::Auto)), expected);
        }
    }

    #[test]
    fn the_settings_can_name_the_sensor() {
        let settings = PickerSettings { sensor: "10.HN".to_owned(), ..PickerSettings::for_profile(Profile::Brazil) };
        assert_eq!(chosen("00.HHZ 00.HNZ 10.HNE 10.HNZ", &settings), "10.HNZ");
    }
}
