//! Grids of crustal thickness.

/// Reads the grid that the settings name, relative to `folder`, into the settings.
pub fn load_into(
    locator: &mut crate::analysis::locate::LocatorSettings,
    folder: &std::path::Path,
) -> anyhow::Result<()> {
    Ok(())
}
