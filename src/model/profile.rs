//! The named sets of default settings.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Profile {
    /// Derived from the stations, for any network
    #[default]
    Auto,
    /// The published settings for Brazil's national network
    Brazil,
    /// Micro-earthquakes within a dense network
    Local,
    /// Distant earthquakes, with SeisComP's default picker
    Global,
}

/// A setting that is either given or `"auto"`, which leaves it to be derived from the data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Derivable<T> {
    Auto,
    Given(T),
}

impl<T: Copy> Derivable<T> {
    pub fn or(self, derived: T) -> T {
        match self {
            Derivable::Auto => derived,
            Derivable::Given(value) => value,
        }
    }
}

impl<T: Serialize> Serialize for Derivable<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Derivable::Auto => serializer.serialize_str("auto"),
            Derivable::Given(value) => value.serialize(serializer),
        }
    }
}

impl<'de, T: serde::de::DeserializeOwned> Deserialize<'de> for Derivable<T> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Derivable<T>, D::Error> {
        match toml::Value::deserialize(deserializer)? {
            toml::Value::String(word) if word.eq_ignore_ascii_case("auto") => Ok(Derivable::Auto),
            value => value.try_into().map(Derivable::Given).map_err(|error: toml::de::Error| {
                serde::de::Error::custom(format!("{}, or \"auto\"", error.message()))
            }),
        }
    }
}
