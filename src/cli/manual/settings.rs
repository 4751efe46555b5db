//! The reference of the settings file, as a man page and as Markdown.

use std::fmt::Write;

use anyhow::Result;
use clap::ValueEnum;
use clap_mangen::roff::{Roff, bold, roman};

use super::commands::{MANUAL, SOURCE};
use crate::cli::config::layout;
use crate::model::Profile;
use crate::settings::Sections;

const INTRODUCTION: [&str; 3] = [
    "abalo needs no settings to start. They come from the profile, then from `abalo.toml` in the current folder (or the \
     file of `--config`), then from flags such as `--set KEY=VALUE`. `abalo config` prints those in force, as a file that \
     can be edited and used. An unknown key is an error that names its line and the nearest known key. Model, grid and \
     other input files that it names are looked for beside it.",
    "The sections `picker`, `magnitude` and `site` can also be set for a network, and for a station, which starts from \
     its network's settings. A station named without a network is that station in any network.",
    "A value of `\"auto\"` is derived from the stations or the data. The defaults below are those of the profile `auto`, \
     followed by the profiles that differ.",
];
const EXAMPLE: &str = "profile = \"brazil\"
agency = \"XX\"

[network.XX.site]
max_distance_deg = 8.0

[station.\"XX.ST04\".site]
enabled = false";

struct Key {
    name: String,
    help: &'static str,
    default: String,
    /// The profiles with another default, and that default.
    exceptions: Vec<(String, String)>,
}

fn sections() -> Result<Vec<(&'static str, Vec<Key>)>> {
    let describe = |setting: crate::cli::config::Setting| Key {
        name: setting.key,
        help: setting.help,
        default: setting.value.to_string(),
        exceptions: Vec::new(),
    };
    let defaults = layout(&Sections::for_profile(Profile::Auto))?.into_iter();
    let mut sections: Vec<(&str, Vec<Key>)> =
        defaults.map(|(name, keys)| (name, keys.into_iter().map(describe).collect())).collect();
    for &profile in Profile::value_variants() {
        let name = profile.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default();
        let settings = layout(&Sections::for_profile(profile))?.into_iter().flat_map(|(_, keys)| keys);
        for (key, setting) in sections.iter_mut().flat_map(|(_, keys)| keys).zip(settings) {
            let value = setting.value.to_string();
            if value != key.default && key.name != "profile" {
                key.exceptions.push((name.clone(), value));
            }
        }
    }
    Ok(sections)
}

fn heading(section: &str) -> String {
    if section.is_empty() { "Top of the file".to_owned() } else { format!("[{section}]") }
}

pub fn roff() -> Result<String> {
    let mut roff = Roff::new();
    roff.control("TH", ["ABALO.TOML", "5", "\"\"", SOURCE, MANUAL]);
    roff.control("SH", ["NAME"]).text([roman("abalo.toml - the settings of abalo")]).control("SH", ["DESCRIPTION"]);
    for paragraph in INTRODUCTION {
        let pieces = paragraph.split('`').zip([false, true].into_iter().cycle());
        roff.control("PP", [])
            .text(Vec::from_iter(pieces.map(|(text, is_code)| if is_code { bold(text) } else { roman(text) })));
    }
    roff.control("SH", ["EXAMPLE"]).control("nf", []).text([roman(EXAMPLE)]).control("fi", []).control("SH", ["KEYS"]);
    for (section, keys) in sections()? {
        roff.control("SS", [heading(section).as_str()]);
        for Key { name, help, default, exceptions } in keys {
            roff.control("TP", []).text([bold(name), roman(format!(" = {default}"))]).text([roman(help)]);
            for (profile, value) in exceptions {
                roff.control("br", []).text([roman(format!("In {profile}: {value}"))]);
            }
        }
    }
    roff.control("SH", ["SEE ALSO"]).text([bold("abalo"), roman("(1), "), bold("abalo-config"), roman("(1)")]);
    Ok(roff.render())
}

pub fn markdown() -> Result<String> {
    let mut text = format!("# Settings\n\n{}\n\n```toml\n{EXAMPLE}\n```\n", INTRODUCTION.join("\n\n"));
    for (section, keys) in sections()? {
        writeln!(text, "\n## {}\n\n| key | default | meaning |\n| --- | --- | --- |", heading(section))?;
        for Key { name, help, default, exceptions } in keys {
            let others: String =
                exceptions.iter().map(|(profile, value)| format!("<br>{profile}: `{value}`")).collect();
            let cells = [format!("`{name}`"), format!("`{default}`{others}"), help.replace('*', "\\*")];
            writeln!(text, "{}", super::table_row(cells))?;
        }
    }
    Ok(text)
}
