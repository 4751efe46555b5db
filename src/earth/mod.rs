//! The Earth: distances on it, velocities in it, travel times through it and names for its regions.

pub mod geodesy;
pub mod outlines;
pub mod regions;
mod travel_times;
mod velocity_model;

pub use travel_times::{Ray, TravelTimes};
pub use velocity_model::{Level, VelocityModel};
