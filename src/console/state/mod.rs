//! What the screens share.
//!
//! `Context` holds all of it. The `EventList` is the queue, narrowed by `SearchTerms`. The event selected there is the
//! open one: `OriginView` arranges its arrivals and stations, and `Seismograms` loads its waveforms and applies the
//! chosen `Processing` to them. `OtherArrivals` marks the waves of the events around it.
//! `SimilarTrace` has the event that it is most like, and `Checks` finds what needs a look in it. `Messages` keeps what the analyst has been told.

mod checks;
mod context;
mod event_list;
mod messages;
mod origin_view;
mod other_arrivals;
mod processing;
mod search;
mod seismograms;
mod similar;
pub mod wording;

pub use context::{Context, Relocated, Reworked};
pub use event_list::{Brief, Members, awaits_review};
pub use messages::{Message, Severity};
pub use origin_view::{NearbyStation, Order, OriginView, PickedArrival, picked_arrivals};
pub use processing::{DetectorView, Lane, Rotation, apply_filter};
pub use search::SearchTerms;
pub use seismograms::{filter_name, sensors_to_show};
pub use similar::SimilarTrace;
