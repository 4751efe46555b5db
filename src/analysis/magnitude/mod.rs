//! Local, regional and duration magnitudes.

mod coda;
mod peak;
mod reading;
mod scale;
mod settings;
mod site;
mod survey;
#[cfg(test)]
mod tests;

pub use reading::{Edit, Reading, Recording, Refusal, Remembered};
pub use scale::Scale;
pub use settings::MagnitudeSettings;
pub use site::Site;
pub use survey::{Estimate, Survey, prefer};
