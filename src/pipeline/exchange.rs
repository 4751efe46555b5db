//! Working beside another system.

/// The `[exchange]` settings.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExchangeSettings {}

impl ExchangeSettings {
    /// Every key with its meaning, for `abalo config` and the manual.
    pub const HELP: &[(&str, &str)] = &[];

    pub fn for_profile(profile: crate::model::Profile) -> ExchangeSettings {
        ExchangeSettings {}
    }

    /// Refuses values that make no sense, naming the key.
    pub fn check(&self) -> anyhow::Result<()> {
        Ok(())
    }
}

/// The part of `watch` that faces other programs, until asked to stop: takes in their origins, hands
/// reviewed events back and runs the user's command. Returns at once if the settings ask for none of it.
pub fn serve(workspace: &crate::workspace::Workspace, progress: &super::Progress) -> anyhow::Result<()> {
    Ok(())
}
