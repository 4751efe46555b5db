//! Identifiers for objects that come without one. They depend on the content, so importing twice adds nothing.

use std::collections::HashMap;

use crate::analysis::source::Tensor;
use crate::model::{Hypocentre, Id, Magnitude, Mechanism, Plane};

/// `repeats` counts a file's earlier events, since historical catalogs list several at one place on one day.
pub fn event_id(hypocentre: &Hypocentre, repeats: &mut HashMap<Id, usize>) -> Id {
    let Hypocentre { time, point, .. } = hypocentre;
    let id = Id::derive("event", format_args!("{} {:.5} {:.5}", time.nanos(), point.latitude, point.longitude));
    distinct(id, repeats)
}

/// The identifier itself the first time, and another each further time.
pub fn distinct(id: Id, repeats: &mut HashMap<Id, usize>) -> Id {
    let count = repeats.entry(id.clone()).or_default();
    *count += 1;
    if *count == 1 { id } else { Id::derive("event", format_args!("{id} {count}")) }
}

pub fn origin_id(event: &Id, hypocentre: &Hypocentre) -> Id {
    let Hypocentre { time, point, depth_km } = hypocentre;
    Id::derive("origin", format_args!("{event} {} {} {} {depth_km}", time.nanos(), point.latitude, point.longitude))
}

pub fn magnitude(origin: &Id, kind: &str, value: f64, author: &str) -> Magnitude {
    Magnitude {
        id: Id::derive("magnitude", format_args!("{origin} {kind} {value} {author}")),
        origin: Some(origin.clone()),
        kind: kind.to_owned(),
        value,
        author: author.to_owned(),
        ..Magnitude::default()
    }
}

/// A plane of the best double couple, for a tensor that comes without one.
pub fn plane_of(components_nm: [f64; 6]) -> Option<Plane> {
    let size: f64 = components_nm.iter().map(|component| component.abs()).sum();
    size.is_normal()
        .then(|| Tensor::from_components(components_nm.map(|component| component / size)).double_couple().plane())
}

pub fn mechanism(origin: &Id, plane: Plane) -> Mechanism {
    let id = Id::derive("mechanism", format_args!("{origin} {} {} {}", plane.strike, plane.dip, plane.rake));
    Mechanism { id, origin: Some(origin.clone()), plane, ..Mechanism::default() }
}
