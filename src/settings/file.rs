//! Reading a settings file over a profile, with each mistake placed at its line.

mod named;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use super::sections::PER_STATION;
use super::{AUTOMATIC_MODEL, Sections, Settings};
use crate::earth::VelocityModel;
use crate::format;
use crate::model::{Code, Profile, StationId};

/// One value that the user set.
struct Assignment {
    path: Vec<String>,
    value: Value,
    place: String,
}

/// Whom an assignment is for. Networks sort before their stations, which start from them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Scope {
    All,
    Network(Code),
    Station(StationId),
}

pub(super) fn load(
    file: Option<&Path>,
    profile: Option<Profile>,
    fallback: Profile,
    flags: &[String],
) -> Result<Settings> {
    let folder = file.and_then(Path::parent).unwrap_or(Path::new(""));
    let name = file.map_or("--set".to_owned(), |path| path.display().to_string());
    let mut assignments = match file {
        Some(path) => {
            let bytes = format::file::read(path)?;
            format::text::ensure_legible(&bytes, &name)?;
            parse(&format::text::decode(&bytes), &name)?
        }
        None => Vec::new(),
    };
    for assignment in assignments.iter_mut().filter(|assignment| assignment.path == ["model"]) {
        anchor_model(&mut assignment.value, folder);
    }
    for flag in flags {
        assignments.extend(parse_flag(flag)?);
    }
    let mut settings = resolve(assignments, profile, fallback, &name)?;
    named::load(&mut settings, folder)?;
    Ok(settings)
}

/// A model file is named relative to the settings file, wherever abalo is started.
fn anchor_model(value: &mut Value, folder: &Path) {
    if let Value::String(name) = value
        && name != AUTOMATIC_MODEL
        && !VelocityModel::BUILT_IN_NAMES.iter().any(|known| known.eq_ignore_ascii_case(name))
    {
        *name = folder.join(&name).display().to_string();
    }
}

fn parse(text: &str, name: &str) -> Result<Vec<Assignment>> {
    let place =
        |offset: usize| format!("{name} line {}", text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1);
    let explain =
        |error: toml::de::Error| anyhow!("{}: {}", place(error.span().map_or(0, |span| span.start)), error.message());
    let spans = DeTable::parse(text).map_err(explain)?;
    let values: Table = text.parse().map_err(explain)?;
    let mut assignments = Vec::new();
    flatten(spans.get_ref(), &values, &[], &place, &mut assignments);
    Ok(assignments)
}

fn flatten(
    spans: &DeTable<'_>,
    values: &Table,
    prefix: &[String],
    place: &dyn Fn(usize) -> String,
    into: &mut Vec<Assignment>,
) {
    for (key, spanned) in spans {
        let Some(value) = values.get(key.get_ref().as_ref()) else { continue };
        let path = [prefix, &[key.get_ref().to_string()]].concat();
        match (spanned.get_ref(), value) {
            (DeValue::Table(spans), Value::Table(values)) => flatten(spans, values, &path, place, into),
            _ => into.push(Assignment { path, value: value.clone(), place: place(key.span().start) }),
        }
    }
}

/// `key=value`, where a value that is not TOML is taken as text, which spares the user a layer of quotes.
fn parse_flag(flag: &str) -> Result<Vec<Assignment>> {
    let (key, value) = flag.split_once('=').with_context(|| format!("--set {flag}: write KEY=VALUE"))?;
    let as_text = |_| parse(&format!("{key}={}", Value::from(value)), "--set");
    let mut assignments = parse(flag, "--set").or_else(as_text)?;
    for assignment in &mut assignments {
        assignment.place = format!("--set {key}");
    }
    Ok(assignments)
}

fn resolve(assignments: Vec<Assignment>, profile: Option<Profile>, fallback: Profile, name: &str) -> Result<Settings> {
    let mut scoped: BTreeMap<Scope, Vec<Assignment>> = BTreeMap::from([(Scope::All, Vec::new())]);
    let mut chosen = fallback;
    for mut assignment in assignments {
        if assignment.path == ["profile"] {
            let unknown = |error: toml::de::Error| anyhow!("{}: profile: {}", assignment.place, error.message());
            let lowered = assignment.value.as_str().map(|name| Value::from(name.trim().to_lowercase()));
            chosen = lowered.unwrap_or(assignment.value.clone()).try_into().map_err(unknown)?;
            continue;
        }
        let scope = take_scope(&mut assignment.path).with_context(|| assignment.place.clone())?;
        scoped.entry(scope).or_default().push(assignment);
    }

    let defaults = Sections::for_profile(profile.unwrap_or(chosen));
    let mut settings = Settings::from(defaults.clone());
    let mut tables = BTreeMap::from([(Scope::All, Table::try_from(defaults)?)]);
    for (scope, assignments) in scoped {
        let network = match scope {
            Scope::Station(id) => tables.get(&Scope::Network(id.network)),
            _ => None,
        };
        let mut table = network.unwrap_or(&tables[&Scope::All]).clone();
        for assignment in &assignments {
            assign(&mut table, assignment).with_context(|| assignment.place.clone())?;
        }
        let sections: Sections = table.clone().try_into()?;
        match scope {
            Scope::All => {
                sections.check().with_context(|| name.to_owned())?;
                settings = sections.into();
            }
            Scope::Network(code) => {
                sections.check().with_context(|| format!("{name}: network {code}"))?;
                settings.picker.networks.insert(code, sections.picker);
                settings.magnitude.networks.insert(code, sections.magnitude);
                settings.site.networks.insert(code, sections.site);
            }
            Scope::Station(id) => {
                sections.check().with_context(|| format!("{name}: station {id}"))?;
                settings.picker.stations.insert(id, sections.picker);
                settings.magnitude.stations.insert(id, sections.magnitude);
                settings.site.stations.insert(id, sections.site);
            }
        }
        tables.insert(scope, table);
    }
    Ok(settings)
}

/// Removes `network.NET` or `station.NET.STA`, quoted as one key or not, from the front of a path.
fn take_scope(path: &mut Vec<String>) -> Result<Scope> {
    if !matches!(path[0].as_str(), "network" | "station") {
        return Ok(Scope::All);
    }
    let section = path.iter().position(|key| PER_STATION.contains(&key.as_str()));
    let Some(section) = section.filter(|&index| index >= 2) else {
        bail!(
            "unknown key {}; a network or station has only the sections {}, as in [network.BR.picker] or [station.\"BR.ARAG\".site]",
            path.join("."),
            PER_STATION.join(", ")
        );
    };
    let front: Vec<String> = path.drain(..section).collect();
    let code = front[1..].join(".");
    Ok(if front[0] == "network" { Scope::Network(Code::new(&code)?) } else { Scope::Station(code.parse()?) })
}

fn assign(table: &mut Table, assignment: &Assignment) -> Result<()> {
    let key = assignment.path.join(".");
    if matches!(assignment.value, Value::Float(number) if !number.is_finite()) {
        bail!("{key} must be a finite number");
    }
    match slot(table, &assignment.path) {
        Some(value) => *value = assignment.value.clone(),
        None => bail!("unknown key {key}; did you mean {}?", nearest_key(table, &key)),
    }
    let typed: Result<Sections, toml::de::Error> = table.clone().try_into();
    let in_words = |message: &str| {
        message.replace("expected usize", "expected a whole number").replace("expected f64", "expected a number")
    };
    typed.map(drop).map_err(|error| anyhow!("{key}: {}", in_words(error.message())))
}

fn slot<'a>(table: &'a mut Table, path: &[String]) -> Option<&'a mut Value> {
    let (first, rest) = path.split_first()?;
    let value = table.get_mut(first)?;
    if rest.is_empty() { Some(value) } else { slot(value.as_table_mut()?, rest) }
}

fn nearest_key(table: &Table, key: &str) -> String {
    let last_part = |key: &str| key.rsplit('.').next().unwrap_or_default().to_lowercase();
    let likeness = |known: &String| {
        strsim::normalized_damerau_levenshtein(&known.to_lowercase(), &key.to_lowercase())
            + strsim::jaro_winkler(&last_part(known), &last_part(key))
    };
    dotted_keys(table).into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default()
}

fn dotted_keys(table: &Table) -> Vec<String> {
    table
        .iter()
        .flat_map(|(key, value)| match value {
            Value::Table(inner) => dotted_keys(inner).iter().map(|rest| format!("{key}.{rest}")).collect(),
            _ => vec![key.clone()],
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settings(text: &str) -> Result<Settings> {
        resolve(parse(text, "abalo.toml")?, None, Profile::Auto, "abalo.toml")
    }

    fn refusal(text: &str) -> String {
        format!("{:#}", settings(text).unwrap_err())
    }

    #[test]
    fn an_unknown_key_is_placed_and_the_nearest_is_suggested() {
        assert_eq!(
            refusal("\n[site]\np_dealy_s = 1\n"),
            "abalo.toml line 3: unknown key site.p_dealy_s; did you mean site.p_delay_s?"
        );
    }

    #[test]
    fn a_value_of_the_wrong_type_is_placed() {
        assert!(refusal("[site]\nenabled = 3").starts_with("abalo.toml line 2: site.enabled: invalid type"));
    }

    #[test]
    fn a_station_starts_from_its_network_and_a_network_from_the_file() {
        let text =
            "[station.XX.ONE.site]\np_delay_s = 3\n[network.XX.site]\ns_delay_s = 2\n[site]\nmax_distance_deg = 9";
        let sites = settings(text).unwrap().site;
        let of = |name: &str| {
            let site = sites.get(name.parse().unwrap());
            (site.p_delay_s, site.s_delay_s, site.max_distance_deg)
        };
        assert_eq!([of("XX.ONE"), of("XX.TWO"), of("YY.ONE")], [(3.0, 2.0, 9.0), (0.0, 2.0, 9.0), (0.0, 0.0, 9.0)]);
    }

    /// The value with each of its leaves in turn replaced by a number. An empty list may be one of numbers.
    fn with_each_leaf(value: &Value, number: &Value) -> Vec<Value> {
        let with_each_child = |children: Vec<&Value>, set: &dyn Fn(usize, Value) -> Value| {
            let of_child = |(index, child)| with_each_leaf(child, number).into_iter().map(move |new| set(index, new));
            children.into_iter().enumerate().flat_map(of_child).collect()
        };
        match value {
            Value::Array(items) if items.is_empty() => {
                (1..=3).map(|count| vec![number.clone(); count].into()).collect()
            }
            Value::Array(items) => with_each_child(items.iter().collect(), &|index, new| {
                [&items[..index], &[new], &items[index + 1..]].concat().into()
            }),
            Value::Table(row) => with_each_child(row.values().collect(), &|index, new| {
                let mut row = row.clone();
                *row.iter_mut().nth(index).unwrap().1 = new;
                row.into()
            }),
            _ => vec![number.clone()],
        }
    }

    #[test]
    fn a_large_number_may_stand_for_no_limit() {
        let text =
            "site.max_distance_deg = 999\nmagnitude.unpicked_max_residual = 9999\nmagnitude.max_depth_km = 99999";
        resolve(parse(text, "abalo.toml").unwrap(), None, Profile::Auto, "abalo.toml").unwrap();
    }

    /// Every key is tried, so a new number without a range fails here. Brazil's lists of rows are not empty.
    #[test]
    fn every_number_of_every_section_has_a_range() {
        let floats = [1e300, -1e300, f64::NAN, f64::INFINITY, f64::NEG_INFINITY].map(Value::from);
        let numbers = [&floats[..], &[i64::MAX, i64::MIN, u32::MAX.into()].map(Value::from)].concat();
        let mut defaults = Table::try_from(Sections::for_profile(Profile::Brazil)).unwrap();
        for key in dotted_keys(&defaults) {
            let path: Vec<String> = key.split('.').map(str::to_owned).collect();
            let mut default = slot(&mut defaults, &path).unwrap().clone();
            if let Some(rows) = default.as_array_mut().filter(|rows| rows.iter().all(Value::is_table)) {
                rows.truncate(1);
            }
            let scopes = ["", "network.XX.", "station.XX.ONE."];
            let scopes = &scopes[..if PER_STATION.contains(&path[0].as_str()) { 3 } else { 1 }];
            // The largest u32 is for whole numbers of that type. As a count or a ratio it may be sensible.
            let numbers = &numbers[..numbers.len() - usize::from(!default.is_integer())];
            for value in numbers.iter().flat_map(|number| with_each_leaf(&default, number)) {
                for scope in scopes {
                    let line = format!("{scope}{key} = {value}");
                    let loaded = resolve(parse(&line, "abalo.toml").unwrap(), None, Profile::Auto, "abalo.toml");
                    let refusal = format!("{:#}", loaded.err().unwrap_or_else(|| panic!("{line} is accepted")));
                    assert!(refusal.contains(path.last().unwrap()), "{line}: {refusal}");
                }
            }
        }
    }

    #[test]
    fn a_number_outside_its_range_is_named_with_its_station_and_its_limits() {
        assert_eq!(
            refusal("[station.XX.ONE.site]\np_delay_s = 1e300"),
            "abalo.toml: station XX.ONE: [site]: p_delay_s is 1e300, but must be from -120 to 120"
        );
    }

    #[test]
    fn the_profile_flag_overrides_the_file() {
        let assignments = parse("profile = 'global'", "abalo.toml").unwrap();
        assert_eq!(resolve(assignments, Some(Profile::Brazil), Profile::Auto, "").unwrap().model, "bra23");
    }
}
