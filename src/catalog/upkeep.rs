//! Checking a catalog and copying it.

use std::fs::Permissions;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use rusqlite::Connection;
use rusqlite::backup::{Backup, StepResult};

use super::tables::{self, Key, select};
use super::{Catalog, Summary, faults, file, queries};
use crate::model::{Event, Status};

const OWNER_MAY_WRITE: u32 = 0o200;

/// What a check found.
#[derive(Clone, Debug, Default)]
pub struct CheckReport {
    pub events: usize,
    pub reviewed: usize,
    pub origins: usize,
    pub picks: usize,
    /// Damage to the file or its tables.
    pub faults: Vec<String>,
    /// References to parts that an event lacks. Files from other systems come with these.
    pub loose_ends: Vec<String>,
}

impl Catalog {
    /// Reads the whole catalog and changes nothing.
    pub fn check(&self) -> Result<CheckReport> {
        self.read(|db| {
            let mut report = CheckReport { faults: structural_faults(db)?, ..CheckReport::default() };
            if report.faults.is_empty() {
                check_events(db, &mut report)?;
            }
            Ok(report)
        })
    }

    /// Writes a copy of one moment of the catalog, whole or not at all, while others go on writing.
    /// It never replaces a file.
    pub fn backup(&self, to: &Path) -> Result<()> {
        let name = to.display();
        ensure!(to.symlink_metadata().is_err(), "{name}: this file exists, and a backup never replaces one");
        let log = file::with_suffix(to, "-wal");
        ensure!(!log.exists(), "{}: SQLite would take this for the backup's log; choose another name", log.display());
        let folder = file::folder_of(to);
        let partial = tempfile::Builder::new().prefix(".abalo-backup-").tempfile_in(&folder);
        let partial =
            partial.map_err(|error| anyhow!("{name}: cannot write there: {}", error.kind()))?.into_temp_path();
        let explained = |error| faults::explain(to, &error);
        let mut copy = Connection::open(std::path::absolute(&partial)?).map_err(explained)?;
        let step = Backup::new(&self.db, &mut copy).and_then(|backup| backup.step(-1)).map_err(explained)?;
        ensure!(step == StepResult::Done, "{}: the catalog is locked by another program", self.path.display());
        self.refuse_damage_in(&copy)?;
        file::use_write_ahead_log(&copy).map_err(explained)?;
        copy.close().map_err(|(_, error)| explained(error))?;
        std::fs::set_permissions(&partial, Permissions::from_mode(self.path.metadata()?.mode() | OWNER_MAY_WRITE))?;
        partial.persist_noclobber(to).with_context(|| name.to_string())?;
        Ok(std::fs::File::open(folder)?.sync_all()?)
    }

    /// Writing much into a damaged file would spread the damage. It is looked for once for each connection.
    pub(super) fn refuse_if_damaged(&mut self) -> Result<()> {
        if !self.is_verified {
            self.refuse_damage_in(&self.db)?;
            self.is_verified = true;
        }
        Ok(())
    }

    fn refuse_damage_in(&self, db: &Connection) -> Result<()> {
        match self.explained(select::<String>(db, "PRAGMA quick_check(1)", []))?.pop() {
            Some(fault) if fault != "ok" => bail!("{}: {}", self.path.display(), faults::damaged(last_line(&fault))),
            _ => Ok(()),
        }
    }
}

/// SQLite puts the name of the database on a line before its first finding.
fn last_line(finding: &str) -> &str {
    finding.lines().last().unwrap_or_default()
}

fn structural_faults(db: &Connection) -> rusqlite::Result<Vec<String>> {
    let findings: Vec<String> = select(db, "PRAGMA integrity_check(20)", [])?;
    let mut faults: Vec<String> = findings.iter().map(|it| last_line(it).to_owned()).filter(|it| it != "ok").collect();
    let layout = "SELECT name, sql FROM sqlite_schema WHERE sql IS NOT NULL";
    let model = Connection::open_in_memory()?;
    model.execute_batch(&file::MIGRATIONS.join("\n"))?;
    let found: Vec<(String, String)> = select(db, layout, [])?;
    let expected: Vec<(String, String)> = select(&model, layout, [])?;
    let words = |sql: &str| -> String {
        sql.lines().filter_map(|line| line.split("--").next()).flat_map(str::split_whitespace).collect()
    };
    for (name, sql) in expected {
        if !found.iter().any(|(other, theirs)| *other == name && words(theirs) == words(&sql)) {
            faults.push(format!("the table, index or view {name} is missing or has been altered"));
        }
    }
    if faults.is_empty() {
        let orphans: Vec<(String, usize)> =
            select(db, "SELECT \"table\", count(*) FROM pragma_foreign_key_check GROUP BY 1", [])?;
        faults.extend(orphans.iter().map(|(table, count)| format!("{count} rows of {table} belong to nothing")));
    }
    Ok(faults)
}

fn check_events(db: &Connection, report: &mut CheckReport) -> rusqlite::Result<()> {
    for (key, id) in select::<(Key, String)>(db, "SELECT event, id FROM events", [])? {
        match check_event(db, key, report) {
            Ok(None) => {}
            Ok(Some(fault)) => report.faults.push(format!("event {id}: {fault}")),
            Err(error) => report.faults.push(format!("event {id} cannot be read: {error}")),
        }
    }
    Ok(())
}

fn check_event(db: &Connection, key: Key, report: &mut CheckReport) -> rusqlite::Result<Option<&'static str>> {
    let super::Stored { event, revision } = tables::load(db, key)?;
    report.events += 1;
    report.reviewed += usize::from(event.label.is_some());
    report.origins += event.origins.len();
    report.picks += event.picks.len();
    report.loose_ends.extend(loose_end(db, &event)?.map(|what| format!("event {}: {what}", event.id)));

    let (mut listed, rows) = (None, "events JOIN summaries USING (event) WHERE event = ?");
    queries::for_each_summary(db, rows, [key], |_, summary| listed = Some(summary))?;
    let mut expected = Summary::of(&event, revision);
    // A summary may lack the count of phases that its origin does not state.
    if event.origin().is_some_and(|origin| origin.quality.used_phases.is_none()) {
        expected.used_phases = listed.as_ref().and_then(|it| it.used_phases).and(expected.used_phases);
    }
    // A summary with a NaN in it equals nothing.
    let is_listed = listed.is_some_and(|it| it == expected || format!("{expected:?}").contains("NaN"));
    let is_recorded = super::journal::entries(db, key)?.iter().any(|(entry_revision, _)| *entry_revision == revision);
    Ok(match (is_listed, is_recorded) {
        (false, _) => Some("its summary disagrees with its preferred origin or magnitude"),
        (_, false) => Some("its latest change is not in the journal"),
        _ => None,
    })
}

fn loose_end(db: &Connection, event: &Event) -> rusqlite::Result<Option<String>> {
    let picks: std::collections::HashSet<_> = event.picks.iter().map(|pick| &pick.id).collect();
    let mut arrivals = event.origins.iter().flat_map(|origin| &origin.arrivals);
    Ok(if let Some(arrival) = arrivals.find(|arrival| !picks.contains(&arrival.pick)) {
        Some(format!("an arrival refers to the missing pick {}", arrival.pick))
    } else if let Some(id) = event.preferred_origin.as_ref().filter(|id| !super::parts::has_origin(event, id)) {
        Some(format!("its preferred origin {id} is missing"))
    } else if let Some(id) = event.preferred_magnitude.as_ref().filter(|_| event.magnitude().is_none()) {
        Some(format!("its preferred magnitude {id} is missing"))
    } else if let Status::MergedInto(other) = &event.status {
        tables::find(db, other)?.is_none().then(|| format!("it was merged into the missing event {other}"))
    } else {
        None
    })
}
