//! Keeping templates, and choosing those that represent each family.
//!
//! A template's row repeats the review that it was made for. Whatever changes that review, be it a commit, its undo, an
//! import or a merge, thereby makes the template stale, and need not know of templates.

use anyhow::Result;
use rusqlite::Connection;

use super::records::SqlRow;
use super::tables::{self, Key, TEMPLATE_WINDOWS, select};
use super::write_lock::{Durability, WriteTransaction};
use super::{Catalog, Revision, families};
use crate::analysis::correlate::constants::{REPRESENTATIVES, TRUSTED_CONFIDENCE};
use crate::analysis::correlate::quality;
use crate::analysis::sort_by_number;
use crate::earth::geodesy;
use crate::model::{
    Event, Id, KM_PER_DEGREE, Label, MATCHED_FILTER, Point, Status, Template, TemplateWindow, Time, WINDOW_SAMPLES,
};

/// What an event's template stands for, in the columns of both tables.
const REVIEW: &str = "preferred_origin, label, event_type, status, status_detail";
type Review = (Option<Id>, (Option<Label>, (Option<String>, Status)));
/// An event that no machine has rated is a person's or a published list's.
const TRUST: &str = "coalesce(confidence, score IS NULL)";
/// The preferred origin's method is the fourth parameter, which names the matched filter.
const IS_MATCHED: &str =
    "EXISTS (SELECT 1 FROM origins WHERE event = e.event AND id = e.preferred_origin AND method = ?4)";
/// The representatives, with automatic ones if the first parameter is true.
const IN_USE: &str = "templates t CROSS JOIN events e USING (event)
    WHERE representative AND e.status = 'active' AND (e.label IS NOT NULL OR ?1)";

/// An event whose template is missing, or was made for another review.
pub struct StaleTemplate {
    pub event: Id,
    pub time: Time,
    pub is_missing: bool,
}

impl Catalog {
    /// Among the events changed after a revision, the last changed first. `with_automatic` adds the trustworthy
    /// unreviewed events, except those that the matched filter has placed: a detection must not beget others.
    pub fn stale_templates(&self, changed_after: Revision, with_automatic: bool) -> Result<Vec<StaleTemplate>> {
        let sql = format!(
            "SELECT id, s.time_ns, t.event IS NULL
            FROM events e CROSS JOIN summaries s USING (event) LEFT JOIN templates t USING (event)
            WHERE revision > ?1 AND CASE
                WHEN t.event IS NULL THEN
                    e.status = 'active' AND (e.label IS NOT NULL OR ?2 AND {TRUST} >= ?3 AND NOT {IS_MATCHED})
                ELSE (t.label, t.event_type, t.status) IS NOT (e.label, e.event_type, e.status)
                    OR t.preferred_origin IS NOT e.preferred_origin AND (e.label IS NOT NULL OR NOT {IS_MATCHED})
            END ORDER BY revision DESC, id"
        );
        let rows = self.explained(select(
            &self.db,
            &sql,
            (changed_after, with_automatic, TRUSTED_CONFIDENCE, MATCHED_FILTER),
        ))?;
        Ok(rows.into_iter().map(|((event, time), is_missing)| StaleTemplate { event, time, is_missing }).collect())
    }

    /// Stores an event's template, and gathers the event and those that it is `like`, the most similar first.
    /// A template without windows records that none could be cut.
    pub fn keep_template(&mut self, event: &Event, template: &Template, like: &[&Id]) -> Result<()> {
        self.write(Durability::Buffered, |transaction| {
            let Some(key) = tables::find(transaction.db, &event.id)? else { return Ok(()) };
            let review =
                (event.preferred_origin.clone(), (event.label, (event.event_type.clone(), event.status.clone())));
            store(transaction.db, key, template, review)?;
            let family = families::gather(transaction, key, like)?;
            elect(transaction.db, key, family.as_ref().map(|family| &family.id))
        })
    }

    pub fn template(&self, event: &Id) -> Result<Option<Template>> {
        self.read(|db| tables::find(db, event)?.map_or(Ok(None), |key| load(db, key)))
    }

    /// The representatives of all families, in order of time.
    pub fn templates(&self, with_automatic: bool) -> Result<Vec<Template>> {
        let sql = format!("SELECT event FROM {IN_USE} ORDER BY time_ns, id");
        self.read(|db| load_all(db, select(db, &sql, [with_automatic])?))
    }

    /// The nearest representatives within a distance. One of a family counts as nearer than a lone event's.
    pub fn templates_near(&self, point: Point, km: f64, most: usize, with_automatic: bool) -> Result<Vec<Template>> {
        let sql = format!(
            "SELECT event, family_id IS NULL, latitude, longitude FROM {IN_USE} AND latitude BETWEEN ?2 AND ?3
            ORDER BY latitude, time_ns"
        );
        let degrees = 1.01 * km / KM_PER_DEGREE;
        self.read(|db| {
            let rows: Vec<((Key, bool), [f64; 2])> =
                select(db, &sql, (with_automatic, point.latitude - degrees, point.latitude + degrees))?;
            let ranked = |((key, is_lone), [latitude, longitude]): ((Key, bool), [f64; 2])| {
                let apart_km = geodesy::distance_km(point, Point::new(latitude, longitude));
                (apart_km <= km).then_some((key, if is_lone { 2.0 * apart_km } else { apart_km }))
            };
            let mut near: Vec<(Key, f64)> = rows.into_iter().filter_map(ranked).collect();
            sort_by_number(&mut near, |&(_, rank)| rank);
            load_all(db, near.into_iter().take(most).map(|(key, _)| key).collect())
        })
    }
}

fn store(db: &Connection, key: Key, template: &Template, review: Review) -> rusqlite::Result<()> {
    db.prepare_cached("DELETE FROM template_windows WHERE event = ?")?.execute([key])?;
    let columns = format!("event, quality, {}, {REVIEW}", Template::COLUMNS);
    tables::replace_row(db, "templates", &columns, &((key, quality(template)), (template.clone(), review)))?;
    TEMPLATE_WINDOWS.insert(db, &[key], &template.windows)
}

fn load_all(db: &Connection, keys: Vec<Key>) -> rusqlite::Result<Vec<Template>> {
    keys.into_iter().filter_map(|key| load(db, key).transpose()).collect()
}

/// With the event's present review.
pub(super) fn load(db: &Connection, key: Key) -> rusqlite::Result<Option<Template>> {
    let sql = format!(
        "SELECT id, e.label, e.event_type, {} FROM templates CROSS JOIN events e USING (event) WHERE event = ?",
        Template::COLUMNS
    );
    let Some(((event, (label, event_type)), template)) = tables::select_one(db, &sql, [key])? else { return Ok(None) };
    let windows: Vec<TemplateWindow> = TEMPLATE_WINDOWS.of_event(db, key)?;
    match windows.iter().find(|window| window.samples.len() != window.streams().count() * WINDOW_SAMPLES) {
        Some(window) => Err(rusqlite::Error::IntegralValueOutOfRange(0, window.samples.len() as i64)),
        None => Ok(Some(Template { event, label, event_type, windows, ..template })),
    }
}

/// Marks the best templates of a family, or an event's own if it has no family.
/// Reviewed events, noise and automatic events each have their own, so that none displaces another.
/// A detection whose review was undone still has its windows, but is not chosen.
fn elect(db: &Connection, key: Key, family: Option<&Id>) -> rusqlite::Result<()> {
    let sql = format!(
        "UPDATE templates SET representative = chosen FROM (
            SELECT event AS member, is_fit AND ?5 >= row_number() OVER (
                PARTITION BY label = 'noise' ORDER BY is_fit DESC, label = 'poor', quality DESC, time_ns
            ) AS chosen
            FROM (
                SELECT event, e.label, quality, t.time_ns, quality > 0 AND e.status = 'active'
                    AND (e.label IS NOT NULL OR {TRUST} >= ?3 AND NOT {IS_MATCHED}) AS is_fit
                FROM events e CROSS JOIN templates t USING (event) CROSS JOIN summaries USING (event)
                WHERE event IN (SELECT event FROM events WHERE family_id = ?2 UNION SELECT ?1 WHERE ?2 IS NULL)
            )
        ) WHERE event = member AND representative != chosen"
    );
    db.prepare_cached(&sql)?
        .execute((key, family.map(Id::as_str), TRUSTED_CONFIDENCE, MATCHED_FILTER, REPRESENTATIVES as i64))
        .map(drop)
}

/// Takes the templates that this catalog lacks from another, whose archive may be gone.
pub(super) fn copy(
    transaction: &mut WriteTransaction<'_>,
    source: &Connection,
    id_here: &dyn Fn(&Id) -> Id,
) -> rusqlite::Result<()> {
    for (theirs, review) in select::<(Key, Review)>(source, &format!("SELECT event, {REVIEW} FROM templates"), [])? {
        let Some(template) = load(source, theirs)? else { continue };
        let Some(key) = tables::find(transaction.db, &id_here(&template.event))? else { continue };
        if load(transaction.db, key)?.is_none_or(|ours| ours.windows.is_empty()) {
            store(transaction.db, key, &template, review)?;
            elect(transaction.db, key, families::family_of(transaction.db, key)?.as_ref().map(|family| &family.id))?;
        }
        transaction.give_way()?;
    }
    Ok(())
}
