//! The `[feed]` settings.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use crate::model::Profile;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FeedSettings {
    pub archive: String,
    pub retention_days: u32,
    pub cache: String,
}

impl FeedSettings {
    /// Every key with its meaning, for `abalo config` and the manual.
    pub const HELP: &[(&str, &str)] = &[
        ("archive", "The SDS tree that received data goes into; empty for NAME-archive beside the catalog NAME.db."),
        ("retention_days", "Day files that abalo wrote are deleted after this many days; 0 keeps them for ever."),
        ("cache", "The folder for replies of FDSN services; empty for NAME-cache beside the catalog NAME.db."),
    ];

    pub fn for_profile(_: Profile) -> FeedSettings {
        FeedSettings { archive: String::new(), retention_days: 30, cache: String::new() }
    }

    /// Refuses values that make no sense, naming the key.
    pub fn check(&self) -> Result<()> {
        ensure!(self.retention_days <= 36_500, "retention_days must be at most 36500; 0 keeps everything");
        Ok(())
    }

    pub fn archive_path(&self, catalog: &Path) -> PathBuf {
        named_or_beside(&self.archive, catalog, "-archive")
    }

    pub fn cache_path(&self, catalog: &Path) -> PathBuf {
        named_or_beside(&self.cache, catalog, "-cache")
    }
}

fn named_or_beside(named: &str, catalog: &Path, suffix: &str) -> PathBuf {
    if !named.is_empty() {
        return named.into();
    }
    let mut name = catalog.file_stem().unwrap_or_default().to_owned();
    name.push(suffix);
    catalog.with_file_name(name)
}
