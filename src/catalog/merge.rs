//! Taking in another catalog: a shard of a scan, or a copy that was reviewed elsewhere.

use anyhow::{Result, ensure};
use rusqlite::Connection;

use super::columns::Reader;
use super::journal::{self, Action, Entry};
use super::records::Record;
use super::tables::{self, DETECTIONS, Key};
use super::turns::{Durability, Turn};
use super::{Catalog, Effect, Tally, automatic, import, notes};
use crate::model::{Event, Pick, Status};

impl Catalog {
    /// Adds the other catalog's events with their journals, its loose picks, its drafts and what it remembers.
    /// Doing it twice adds nothing. Of two reviews of one event the later stands, and the journal keeps both.
    pub fn merge(&mut self, other: &mut Catalog) -> Result<Tally> {
        let from = other.path.display().to_string();
        ensure!(
            self.path.canonicalize()? != other.path.canonicalize()?,
            "{from}: a catalog cannot be merged into itself"
        );
        other.refuse_if_damaged()?;
        self.refuse_if_damaged()?;
        let source = other.explained(other.db.unchecked_transaction())?;
        let in_order = "SELECT event FROM summaries JOIN events USING (event) ORDER BY time_ns, id";
        let keys: Vec<Key> = other.explained(tables::select(&source, in_order, []))?;
        let mut unreadable = None;
        let merged = self.write(Durability::Synced, |turn| {
            let mut tally = Tally::default();
            for key in keys {
                let (event, history) = read(&source, key)
                    .inspect_err(|error| unreadable = Some(super::faults::explain(&other.path, error)))?;
                let effect = take_event(turn, &event, history, &from)?;
                if event.status == Status::Active {
                    tally.count(effect);
                }
                turn.give_way()?;
            }
            take_detections(turn, &source)?;
            take_drafts(turn, &source)?;
            take_memory(turn, &source)?;
            Ok(tally)
        });
        unreadable.map_or(merged, Err)
    }
}

fn read(source: &Connection, key: Key) -> rusqlite::Result<(Event, Vec<Entry>)> {
    let history = journal::entries(source, key)?.into_iter().map(|(_, entry)| entry).collect();
    Ok((tables::load(source, key)?.event, history))
}

fn take_event(turn: &Turn<'_>, event: &Event, mut history: Vec<Entry>, from: &str) -> rusqlite::Result<Effect> {
    let is_machine_made = history.iter().all(|entry| entry.action == Action::Automatic);
    // Only the machine's events are recognised by their picks: people keep apart what they mean to.
    let found = if is_machine_made { automatic::recognise(turn.db, event)? } else { tables::find(turn.db, &event.id)? };
    let Some(key) = found else {
        let key = tables::insert(turn.db, event, turn.revision)?;
        history.into_iter().try_for_each(|entry| turn.record(key, entry))?;
        turn.record(
            key,
            Entry::new(if is_machine_made { Action::Automatic } else { Action::Import }, from, "merged in", event),
        )?;
        return Ok(Effect::Added);
    };
    if is_machine_made {
        // What one shard withdrew, another may have had reason to keep.
        return if event.status == Status::Withdrawn {
            Ok(Effect::Unchanged)
        } else {
            automatic::store(turn, event, from)
        };
    }
    let ours = journal::entries(turn.db, key)?;
    history.retain(|entry| entry.action == Action::Commit && ours.iter().all(|(_, known)| known != entry));
    let our_latest = ours.iter().filter(|(_, entry)| entry.action == Action::Commit).map(|(_, entry)| entry.time).max();
    let is_later = history.iter().any(|entry| Some(entry.time) > our_latest);
    let effect = import::update(turn, key, event, from, is_later)?;
    if history.is_empty() {
        return Ok(effect);
    }
    history.into_iter().try_for_each(|entry| turn.record(key, entry))?;
    // The journal's last word on an event is how it stands.
    turn.record(key, Entry::new(Action::Import, from, "merged in", &tables::load(turn.db, key)?.event))?;
    Ok(Effect::Updated)
}

fn take_detections(turn: &mut Turn<'_>, source: &Connection) -> rusqlite::Result<()> {
    let mut statement = source.prepare(&format!("SELECT {} FROM detections", Pick::COLUMNS))?;
    for pick in statement.query_map([], |row| Reader::new(row).next())? {
        DETECTIONS.insert(turn.db, &[], &[pick?])?;
        turn.give_way()?;
    }
    Ok(())
}

fn take_drafts(turn: &Turn<'_>, source: &Connection) -> rusqlite::Result<()> {
    let mut statement = source.prepare("SELECT analyst, event_id, saved_ns, draft FROM drafts")?;
    for draft in statement.query_map([], |row| <(String, String, i64, String)>::try_from(row))? {
        turn.db
            .execute("INSERT OR IGNORE INTO drafts (analyst, event_id, saved_ns, draft) VALUES (?, ?, ?, ?)", draft?)?;
    }
    Ok(())
}

/// With the sources and the progress of its scans, the merged catalog opens and resumes as the other would.
fn take_memory(turn: &Turn<'_>, source: &Connection) -> rusqlite::Result<()> {
    for (key, value) in tables::select::<(String, String)>(source, "SELECT key, value FROM memory", [])? {
        if !key.starts_with(notes::LOCAL_PREFIX) {
            turn.db.prepare_cached("INSERT OR IGNORE INTO memory (key, value) VALUES (?, ?)")?.execute((key, value))?;
        }
    }
    Ok(())
}
