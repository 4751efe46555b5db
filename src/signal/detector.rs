//! The functions that the picker triggers on.

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Detector {
    StaLta,
    Allen,
    EarleShearer,
    ModifiedAllen,
}
