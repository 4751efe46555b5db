//! The streaming picker.
//!
//! A `SensorPicker` joins the pieces of one sensor into runs without a gap, and a `SegmentPicker` picks each run in one
//! of two ways. By default a `PhasePicker` measures the energy in four `Bands`; the `RiseDetector` finds the frames at
//! which it rises; the `Features` of each rise say whether it is an onset, and whether P or S; and `timing` reads that
//! onset from the samples. In the published pickers, a `ThresholdTrigger` watches one filtered band, and a `Refiner`
//! makes a P pick of each trigger. Beside either, a `NeuralPicker` can run an ONNX model and merge its picks with theirs.
//!
//! Every decision looks a fixed distance ahead, so the picks do not depend on how the samples were cut into pieces. The
//! numbers that steer them are in `constants`.

mod amplitude;
mod autoregression;
mod bands;
mod classifier;
mod constants;
mod glitch;
mod muting;
mod neural;
mod onset;
mod phases;
mod record;
mod refine;
mod rise;
mod run;
mod second_look;
mod sensor;
mod settings;
mod stream;
#[cfg(test)]
mod tests;
mod threshold;
mod timing;

#[cfg(test)]
pub use neural::tiny_model;
pub use neural::{NeuralModel, neural_probabilities};
pub use record::SLOWEST_RATE_HZ;
pub use second_look::{SecondLook, is_apart};
pub use sensor::{pickable_sensors, picked_streams, taken_streams};
pub use settings::{OnsetMethod, PickerSettings};
pub use stream::{SensorPicker, advance};
pub use threshold::detector_function;
