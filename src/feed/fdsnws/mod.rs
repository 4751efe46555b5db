//! FDSN web services: dataselect, station and event.

mod address;
mod cache;
mod client;
mod dataselect;
mod events;
mod login;
mod stations;
#[cfg(test)]
mod tests;

pub use dataselect::Dataselect;
pub use events::{EventService, events};
pub use login::LOGIN_VARIABLE;
pub use stations::cached_stations;
