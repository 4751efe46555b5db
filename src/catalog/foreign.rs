//! Events that another system holds.
//!
//! `store_foreign` queues that system's origins and records its identifier for each event and object.
//! `foreign_event` gives those identifiers back, with the fields that analysts here have changed, so that a
//! review can return to that system without overwriting anything of its own.

use std::collections::HashMap;

use anyhow::Result;
use rusqlite::Connection;

use super::automatic;
use super::identity;
use super::journal::{self, Decision, JournalAction, JournalRow};
use super::tables::{self, Key, select, select_one};
use super::write_lock::{Durability, WriteTransaction};
use super::{Catalog, Effect, Tally, import};
use crate::model::{EditedFields, Event, ForeignEvent, Id, Label, Provenance, Status};

impl Catalog {
    /// Stores another system's origins by the rules of `store_automatic`, so that an earthquake which both
    /// systems detect is one event. An event that the other system has rejected is not queued.
    pub fn store_foreign(&mut self, events: &[Event], from: &str) -> Result<Tally> {
        self.write(Durability::Synced, |transaction| {
            let mut tally = Tally::default();
            for event in events {
                let renamed = identity::renamed(transaction.db, event)?;
                let incoming = renamed.as_ref().unwrap_or(event);
                tally.count(store(transaction, incoming, from)?);
                if let Some(provenance) = &event.provenance
                    && let Some(key) = identity::recognise(transaction.db, incoming)?
                {
                    remember(transaction.db, key, provenance, event.object_ids())?;
                }
                transaction.give_way()?;
            }
            Ok(tally)
        })
    }

    /// What another system holds of an event, if anything.
    pub fn foreign_event(&self, event: &Event) -> Result<Option<ForeignEvent>> {
        self.read(|db| {
            let Some(key) = tables::find(db, &event.id)? else { return Ok(None) };
            let mut objects = HashMap::new();
            for id in event.object_ids() {
                let sql = "SELECT foreign_id FROM foreign_objects WHERE id = ?";
                objects.extend(select_one(db, sql, [id.as_str()])?.map(|foreign: Id| (id.clone(), foreign)));
            }
            let id = event_id(db, key)?;
            if id.is_none() && objects.is_empty() {
                return Ok(None);
            }
            let successor = match &event.status {
                Status::MergedInto(other) => tables::find(db, other)?,
                _ => None,
            };
            let passed_on = successor.map(|key| event_id(db, key)).transpose()?.flatten();
            let id = id.filter(|id| passed_on.as_ref() != Some(id));
            Ok(Some(ForeignEvent { id, objects, edited: edited_fields(db, key)? }))
        })
    }

    /// The reviewed events whose foreign identifier was recorded after a bookmark.
    pub fn reviewed_with_foreign_id_after(&self, bookmark: i64) -> Result<Vec<Id>> {
        let sql = "SELECT id FROM foreign_events CROSS JOIN events USING (event)
            WHERE entry > ? AND label IS NOT NULL
                AND EXISTS (SELECT 1 FROM journal WHERE event = events.event AND action = 'commit')
            ORDER BY entry";
        self.explained(select(&self.db, sql, [bookmark]))
    }

    /// The bookmark that leaves out every foreign identifier recorded so far.
    pub fn last_foreign_id_entry(&self) -> Result<i64> {
        Ok(self.explained(select_one(&self.db, "SELECT coalesce(max(entry), 0) FROM foreign_events", []))?.unwrap_or(0))
    }
}

fn store(transaction: &WriteTransaction<'_>, incoming: &Event, from: &str) -> rusqlite::Result<Effect> {
    if incoming.label.is_none() && incoming.is_rejected() {
        return reject(transaction, incoming, from);
    }
    match tables::find(transaction.db, &incoming.id)? {
        Some(key) if incoming.label.is_some() && !journal::has_commit(transaction.db, key)? => {
            import::update(transaction, key, incoming, from, false)
        }
        _ => automatic::store(transaction, incoming, from),
    }
}

/// Withdraws an event that is the other system's alone. One that abalo detected or an analyst touched gets a notice.
fn reject(transaction: &WriteTransaction<'_>, incoming: &Event, from: &str) -> rusqlite::Result<Effect> {
    let Some(key) = identity::recognise(transaction.db, incoming)? else { return Ok(Effect::Unchanged) };
    let known = tables::load(transaction.db, key)?.event;
    if known.status != Status::Active || known.label == Some(Label::Noise) {
        return Ok(Effect::Unchanged);
    }
    let is_detected_here = journal::entries(transaction.db, key)?.iter().any(|(_, it)| it.author == journal::MACHINE);
    if known.id != incoming.id || is_detected_here || journal::is_touched(transaction.db, key, &known)? {
        let text = format!("the other system has rejected its event {}; it stays in this catalog", incoming.id);
        return transaction.notify(key, from, &text, &known).map(|()| Effect::Unchanged);
    }
    let event = Event { status: Status::Withdrawn, ..known };
    tables::replace(transaction.db, key, &event, transaction.revision)?;
    let description = "withdrawn: the other system has rejected it";
    transaction.record(key, JournalRow::new(JournalAction::Automatic, from, description, &event))?;
    Ok(Effect::Updated)
}

/// Records that another system holds an event and some objects. The identifiers are as a file gave them.
pub(super) fn remember<'a>(
    db: &Connection,
    key: Key,
    provenance: &Provenance,
    objects: impl Iterator<Item = &'a Id>,
) -> rusqlite::Result<()> {
    if let Some(id) = &provenance.event_id {
        insert_event(db, key, id)?;
    }
    for id in objects {
        let foreign = id.without_prefix(&provenance.prefix);
        insert_object(db, id, &foreign)?;
        // One of abalo's own objects has come back, with the prefix that it lacks here.
        if foreign.is_derived() {
            insert_object(db, &foreign, &foreign)?;
        }
    }
    Ok(())
}

/// An object that was renamed here keeps its identifier in the other system.
pub(super) fn remember_renamed(db: &Connection, old: &Id, new: &Id) -> rusqlite::Result<()> {
    let sql = "INSERT OR IGNORE INTO foreign_objects SELECT ?, foreign_id FROM foreign_objects WHERE id = ?";
    db.prepare_cached(sql)?.execute([new.as_str(), old.as_str()]).map(drop)
}

/// Copies another catalog's foreign identifiers, for the events that this one has.
pub(super) fn copy(db: &Connection, source: &Connection, id_here: &dyn Fn(&Id) -> Id) -> rusqlite::Result<()> {
    let events = "SELECT id, foreign_id FROM foreign_events CROSS JOIN events USING (event) ORDER BY entry";
    for (id, foreign) in select::<(Id, Id)>(source, events, [])? {
        tables::find(db, &id_here(&id))?.map_or(Ok(()), |key| insert_event(db, key, &foreign))?;
    }
    let objects: Vec<(Id, Id)> = select(source, "SELECT id, foreign_id FROM foreign_objects", [])?;
    objects.iter().try_for_each(|(id, foreign)| insert_object(db, id, foreign))
}

fn insert_event(db: &Connection, key: Key, foreign: &Id) -> rusqlite::Result<()> {
    let sql = "INSERT OR IGNORE INTO foreign_events (event, foreign_id) VALUES (?, ?)";
    db.prepare_cached(sql)?.execute((key, foreign.as_str())).map(drop)
}

fn insert_object(db: &Connection, id: &Id, foreign: &Id) -> rusqlite::Result<()> {
    let sql = "INSERT OR IGNORE INTO foreign_objects (id, foreign_id) VALUES (?, ?)";
    db.prepare_cached(sql)?.execute([id.as_str(), foreign.as_str()]).map(drop)
}

/// The event's own foreign identifier, or else that of an event that was merged into it. Of several, the first
/// that is not a QuakeML resource, since SeisComP's seldom are and other agencies' always are.
fn event_id(db: &Connection, key: Key) -> rusqlite::Result<Option<Id>> {
    let sql = "SELECT foreign_id FROM foreign_events WHERE event = ?1 OR event IN (
            SELECT event FROM events WHERE status = 'merged' AND status_detail = (SELECT id FROM events WHERE event = ?1)
        )
        ORDER BY foreign_id LIKE 'smi:%' OR foreign_id LIKE 'quakeml:%', event != ?1, entry LIMIT 1";
    select_one(db, sql, [key])
}

fn edited_fields(db: &Connection, key: Key) -> rusqlite::Result<EditedFields> {
    let is_void = |state: &Decision| state.label == Some(Label::Noise) || state.status != Status::Active;
    let mut edited = EditedFields::default();
    let mut before = Decision::default();
    for (_, JournalRow { action, after, .. }) in journal::entries(db, key)? {
        if action == JournalAction::Commit {
            edited.origin |= after.origin != before.origin;
            edited.magnitude |= after.magnitude != before.magnitude;
            edited.mechanism |= after.mechanism != before.mechanism;
            edited.event_type |= after.event_type != before.event_type || is_void(&after);
            edited.comment |= after.comment != before.comment;
        }
        if action != JournalAction::Notice {
            before = after;
        }
    }
    Ok(edited)
}
