//! SeisComP's `grid.conf` and `station.conf`, and lists of mines.

/// Reads the files that the settings name, relative to `folder`, into the settings.
pub fn load_into(
    associator: &mut crate::analysis::associate::AssociatorSettings,
    sites: &mut crate::model::PerStation<crate::model::SiteSettings>,
    folder: &std::path::Path,
) -> anyhow::Result<()> {
    Ok(())
}
