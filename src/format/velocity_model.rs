//! TauP's `.nd` and `.tvel` files.

use crate::earth::VelocityModel;

/// A built-in model by name, or the model in a file.
pub fn load(name_or_path: &str) -> anyhow::Result<VelocityModel> {
    todo!()
}
