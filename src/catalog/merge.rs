//! Taking in another catalog: a shard of a scan, or a copy that was reviewed elsewhere.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use rusqlite::Connection;

use super::columns::ColumnReader;
use super::journal::{self, JournalAction, JournalRow};
use super::records::SqlRow;
use super::tables::{self, DETECTIONS, Key};
use super::write_lock::{Durability, WriteTransaction};
use super::{Catalog, Effect, Tally, automatic, foreign, identity, import, notes, templates};
use crate::model::{Event, Id, Pick, Status};

impl Catalog {
    /// Adds the other catalog's events with their journals, its templates, loose picks and drafts, and what it remembers.
    /// Doing it twice adds nothing. Of two reviews of one event the later stands, and the journal keeps both.
    pub fn merge(&mut self, other: &mut Catalog) -> Result<Tally> {
        let from = other.path.display().to_string();
        let is_other = self.path.canonicalize()? != other.path.canonicalize()?;
        ensure!(is_other, "{from}: a catalog cannot be merged into itself");
        other.refuse_if_damaged()?;
        self.refuse_if_damaged()?;
        let source = other.explained(other.db.unchecked_transaction())?;
        let in_order = "SELECT event FROM summaries JOIN events USING (event) ORDER BY time_ns, id";
        let keys: Vec<Key> = other.explained(tables::select(&source, in_order, []))?;
        let mut unreadable = None;
        let merged = self.write(Durability::Synced, |transaction| {
            let (mut tally, mut new_ids) = (Tally::default(), HashMap::new());
            for key in keys {
                let (event, history) = read(&source, key)
                    .inspect_err(|error| unreadable = Some(super::faults::explain(&other.path, error)))?;
                let renamed = identity::renamed(transaction.db, &event)?;
                new_ids.extend(renamed.as_ref().map(|renamed| (event.id.clone(), renamed.id.clone())));
                let event = renamed.unwrap_or(event);
                let effect = take_event(transaction, &event, history, &from)?;
                if event.status == Status::Active {
                    tally.count(effect);
                }
                transaction.give_way()?;
            }
            // Here an event's own identifier may be another earthquake's.
            let id_here = |id: &Id| new_ids.get(id).unwrap_or(id).clone();
            foreign::copy(transaction.db, &source, &id_here)?;
            templates::copy(transaction, &source, &id_here)?;
            take_detections(transaction, &source)?;
            take_drafts(transaction, &source, &id_here)?;
            take_memory(transaction, &source)?;
            Ok(tally)
        });
        unreadable.map_or(merged, Err)
    }
}

fn read(source: &Connection, key: Key) -> rusqlite::Result<(Event, Vec<JournalRow>)> {
    let history = journal::entries(source, key)?.into_iter().map(|(_, entry)| entry).collect();
    Ok((tables::load(source, key)?.event, history))
}

fn take_event(
    transaction: &WriteTransaction<'_>,
    event: &Event,
    mut history: Vec<JournalRow>,
    from: &str,
) -> rusqlite::Result<Effect> {
    let (db, is_machine_made) = (transaction.db, history.iter().all(|entry| entry.action == JournalAction::Automatic));
    // Only the machine's events are recognised by their picks: people keep apart what they mean to.
    let found = if is_machine_made { identity::recognise(db, event)? } else { tables::find(db, &event.id)? };
    let Some(key) = found else {
        let key = tables::insert(transaction.db, event, transaction.revision)?;
        history.into_iter().try_for_each(|entry| transaction.record(key, entry))?;
        let action = if is_machine_made { JournalAction::Automatic } else { JournalAction::Import };
        transaction.record(key, JournalRow::new(action, from, "merged in", event))?;
        return Ok(Effect::Added);
    };
    if is_machine_made {
        // What one shard withdrew, another may have had reason to keep.
        let is_withdrawn = event.status == Status::Withdrawn;
        return if is_withdrawn { Ok(Effect::Unchanged) } else { automatic::store(transaction, event, from) };
    }
    let ours = journal::entries(transaction.db, key)?;
    history.retain(|entry| entry.action == JournalAction::Commit && ours.iter().all(|(_, known)| known != entry));
    let our_latest =
        ours.iter().filter(|(_, entry)| entry.action == JournalAction::Commit).map(|(_, entry)| entry.time).max();
    let is_later = history.iter().any(|entry| Some(entry.time) > our_latest);
    let effect = import::update(transaction, key, event, from, is_later)?;
    if history.is_empty() {
        return Ok(effect);
    }
    history.into_iter().try_for_each(|entry| transaction.record(key, entry))?;
    // An event's last journal entry must show how it stands.
    let merged = tables::load(db, key)?.event;
    transaction.record(key, JournalRow::new(JournalAction::Import, from, "merged in", &merged))?;
    Ok(Effect::Updated)
}

fn take_detections(transaction: &mut WriteTransaction<'_>, source: &Connection) -> rusqlite::Result<()> {
    let mut statement = source.prepare(&format!("SELECT {} FROM detections", Pick::COLUMNS))?;
    for pick in statement.query_map([], |row| ColumnReader::new(row).next())? {
        DETECTIONS.insert(transaction.db, &[], &[pick?])?;
        transaction.give_way()?;
    }
    Ok(())
}

fn take_drafts(
    transaction: &WriteTransaction<'_>,
    source: &Connection,
    id_here: &dyn Fn(&Id) -> Id,
) -> rusqlite::Result<()> {
    let mut statement = source.prepare("SELECT analyst, event_id, saved_ns, draft FROM drafts")?;
    for row in statement.query_map([], |row| <(String, String, i64, String)>::try_from(row))? {
        let (analyst, theirs, saved_ns, draft) = row?;
        let sql = "INSERT OR IGNORE INTO drafts (analyst, event_id, saved_ns, draft)
            VALUES (?1, ?2, ?3, iif(?2 != ?5 AND json_valid(?4), json_replace(?4, '$.event.id', ?2), ?4))";
        transaction.db.execute(sql, (analyst, id_here(&Id::new(&theirs)).as_str(), saved_ns, draft, &theirs))?;
    }
    Ok(())
}

/// With the sources and the progress of its scans, the merged catalog opens and resumes as the other would.
fn take_memory(transaction: &WriteTransaction<'_>, source: &Connection) -> rusqlite::Result<()> {
    for (key, value) in tables::select::<(String, String)>(source, "SELECT key, value FROM memory", [])? {
        if !key.starts_with(notes::LOCAL_PREFIX) {
            let sql = "INSERT OR IGNORE INTO memory (key, value) VALUES (?, ?)";
            transaction.db.prepare_cached(sql)?.execute((key, value))?;
        }
    }
    Ok(())
}
