//! The streaming picker.
//!
//! A `SensorPicker` joins the pieces of one sensor into gap-free runs. In each run a trigger, on several bands or on
//! one filter, says where to look, and the onset is then read from the samples around it. Every decision looks a
//! fixed distance ahead, so the picks do not depend on how the samples were cut into pieces.

mod amplitude;
mod arrival;
mod bands;
mod chatter;
mod glitch;
mod naming;
mod onset;
mod phases;
mod record;
mod refine;
mod rise;
mod run;
mod second_look;
mod sensor;
mod settings;
mod shear;
mod stream;
#[cfg(test)]
mod tests;
mod threshold;

pub use second_look::look_again;
pub use sensor::{best_sensor, picked_streams};
pub use settings::{OnsetMethod, PickerSettings};
pub use stream::{SensorPicker, advance};
pub use threshold::detector_function;
