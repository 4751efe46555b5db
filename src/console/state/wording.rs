//! Directions, places and the findings of other modules, in the analyst's language.

use crate::analysis::locate::Shift;
use crate::analysis::tune::faults::Fault;
use crate::console::language::{tr, translate};
use crate::console::widgets::{kilometres, signed};
use crate::earth::geodesy::octant;
use crate::earth::places::Gazetteer;
use crate::model::{Family, Point, Resemblance};
use crate::review::{Concern, Reason};

/// `NE`.
pub fn compass(azimuth_deg: f64) -> &'static str {
    tr!("N NE E SE S SW W NW").split(' ').nth(octant(azimuth_deg)).unwrap_or("")
}

/// `12 km NE of Sete Lagoas`; `None` far from any place.
pub fn place(point: Point, places: &Gazetteer) -> Option<String> {
    let near = places.describe(point)?;
    Some(match near.is_at() {
        true => near.name.to_owned(),
        false => tr!("{} km {} of {}", format!("{:.0}", near.distance_km), compass(near.azimuth_deg), near.name),
    })
}

/// `1.2 km NE`.
pub fn shift(shift: Shift) -> String {
    let direction = if shift.distance_km < 0.05 { "" } else { compass(shift.azimuth_deg) };
    format!("{} km {direction:2}", kilometres(shift.distance_km))
}

/// `P at ST03: residual +0.60 s`.
pub fn concern(concern: &Concern) -> String {
    let reason = match concern.reason {
        Reason::Residual { residual_s } => tr!("residual {}", signed(residual_s)) + " s",
        Reason::DoubtfulOnset { snr, uncertainty_s } => {
            let measures = [snr.map(|snr| format!(", snr {snr:.1}")), uncertainty_s.map(|it| format!(", ±{it:.2} s"))];
            [tr!("doubtful onset").to_owned()].into_iter().chain(measures.into_iter().flatten()).collect()
        }
        Reason::Unpicked { distance_km } => tr!("no pick, only {} km away", kilometres(distance_km)),
        Reason::HoldsDepth { change_km } => tr!("the depth hangs on it ({} km)", kilometres(change_km.abs())),
    };
    let wave = concern.phase.wave().map_or(concern.phase, Into::into);
    format!("{}: {reason}", tr!("{} at {}", wave, concern.station.station))
}

/// `polarity reversed`.
pub fn fault(fault: &Fault) -> String {
    match *fault {
        Fault::Clock { late_s } if late_s > 0.0 => tr!("clock puts onsets {} s late", format!("{late_s:.2}")),
        Fault::Clock { late_s } => tr!("clock puts onsets {} s early", format!("{:.2}", -late_s)),
        Fault::Polarity => tr!("polarity reversed").to_owned(),
        Fault::Gain { factor } if factor > 1.0 => tr!("gain {} times too high", format!("{factor:.1}")),
        Fault::Gain { factor } => tr!("gain {} times too low", format!("{:.1}", 1.0 / factor)),
    }
}

/// `like 14 quarry blasts at this place, 0.82`.
pub fn resemblance(resemblance: &Resemblance, family: Option<&Family>) -> String {
    let noun = match resemblance.event_type.as_deref() {
        _ if resemblance.is_noise() => "noise origin",
        event_type => event_type.unwrap_or("reviewed event"),
    };
    let others = match resemblance.reviewed {
        0 => tr!("an unreviewed event").to_owned(),
        1 => format!("1 {}", translate(noun)),
        count => format!("{count} {}", translate(&format!("{noun}{}", if noun.ends_with("sh") { "es" } else { "s" }))),
    };
    let similarity = format!("{:.2}", resemblance.similarity);
    match family.filter(|family| !family.name.is_empty()) {
        Some(family) => tr!("like {} at {}, {}", others, family.name, similarity),
        None => tr!("like {} at this place, {}", others, similarity),
    }
}

/// Its name, or else enough of its identifier to tell it from the others in view.
pub fn family(family: &Family) -> String {
    match family.name.is_empty() {
        true => family.id.as_str().trim_start_matches("family-").chars().take(4).collect(),
        false => family.name.clone(),
    }
}
