//! Bringing the templates up to date with the reviews.

use std::collections::BTreeSet;

use anyhow::Result;

use super::recognition::compare_near;
use crate::analysis::correlate::TemplatePlan;
use crate::analysis::correlate::constants::NEAR_KM;
use crate::catalog::{Catalog, Revision, Summary};
use crate::earth::geodesy;
use crate::model::{Event, Outcome, Point, Span, StationId, Status, Template, TemplateWindow, Time};
use crate::pipeline::{Progress, engine};
use crate::workspace::Workspace;

/// Work beside an analyst or a feed takes no more events than this at once.
const MOST_RECENT: usize = 200;
/// An event's waves are sought in the data for so long after its origin.
const RECORDED_S: f64 = 300.0;
/// A large family's count in a hint may lag by this share, which spares rewriting every member after every review.
const COUNT_TOLERANCE: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// The latest reviews, and the newest events near them.
    Recent,
    Reviewed,
    /// The trustworthy automatic events too.
    All,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct TemplateTally {
    pub cut: usize,
    /// Events of which the sources have no waveforms.
    pub unrecorded: usize,
    /// Unreviewed events whose resemblance has changed.
    pub recognised: usize,
}

/// Cuts the templates that are missing or stale, puts their events into families, and recognises the unreviewed
/// events near them anew.
pub fn update_templates(workspace: &Workspace, scope: Scope, progress: &Progress) -> Result<TemplateTally> {
    update(&mut Catalog::open_existing(&workspace.catalog_path)?, 0, workspace, scope, progress)
}

pub(super) fn update(
    catalog: &mut Catalog,
    changed_after: Revision,
    workspace: &Workspace,
    scope: Scope,
    progress: &Progress,
) -> Result<TemplateTally> {
    let (mut stale, mut tally) =
        (catalog.stale_templates(changed_after, scope == Scope::All)?, TemplateTally::default());
    if stale.is_empty() {
        return Ok(tally);
    }
    let (coverage, most) =
        (workspace.waveforms.coverage(), if scope == Scope::Recent { MOST_RECENT } else { usize::MAX });
    let is_recorded = |time: Time| {
        let next = coverage.get(coverage.partition_point(|covered| covered.end <= time));
        next.is_some_and(|covered| covered.start < time.plus_seconds(RECORDED_S))
    };
    tally.unrecorded = stale.extract_if(.., |it| it.is_missing && !is_recorded(it.time)).count();
    stale.truncate(most);
    stale.sort_by(|a, b| (a.time, &a.event).cmp(&(b.time, &b.event)));
    let mut places = Places::default();
    let count = stale.len();
    for (index, stale) in stale.iter().enumerate().take_while(|_| !progress.is_stopped()) {
        progress.set_fraction(index as f64 / count as f64);
        let Some(event) = catalog.event(&stale.event)?.map(|stored| stored.event) else { continue };
        let Some(mut template) = template_of(&event, catalog, workspace, progress)? else {
            tally.unrecorded += 1;
            continue;
        };
        if stale.is_missing && event.label.is_none() && event.is_rejected() {
            template.windows.clear();
        }
        let is_usable = !template.windows.is_empty() && event.status == Status::Active;
        let compared =
            if is_usable { compare_near(&event, scope == Scope::All, catalog, workspace)? } else { Vec::new() };
        let like = compared.iter().filter(|(_, comparison)| comparison.is_alike()).map(|(other, _)| &other.event);
        catalog.keep_template(&event, &template, &Vec::from_iter(like))?;
        tally.cut += usize::from(is_usable);
        if event.label.is_some() || !stale.is_missing {
            places.add(template.hypocentre.point);
        }
    }
    if !places.0.is_empty() {
        let is_waiting = |event: &Summary| event.label.is_none() && event.status == Status::Active;
        let summaries = catalog.summaries(0, None)?.into_iter().filter(is_waiting);
        let near = summaries.filter(|it| it.similarity.is_some() || is_recorded(it.hypocentre.time));
        for summary in
            near.filter(|it| places.is_near(it.hypocentre.point)).take(most).take_while(|_| !progress.is_stopped())
        {
            tally.recognised += usize::from(recognise_again(&summary, catalog, workspace)?);
        }
    }
    Ok(tally)
}

/// `None` if there is nothing to cut it from. Kept windows stay where their waveforms are gone.
pub(super) fn template_of(
    event: &Event,
    catalog: &Catalog,
    workspace: &Workspace,
    progress: &Progress,
) -> Result<Option<Template>> {
    let Some(hypocentre) = event.origin().map(|origin| origin.hypocentre) else { return Ok(None) };
    let streams = workspace.waveforms.streams(Span::around(hypocentre.time, 0.0, RECORDED_S));
    let streams_of =
        |station: StationId| streams.iter().copied().filter(|it| it.station_id().matches(station)).collect();
    let Some(plan) = TemplatePlan::new(event, workspace.locator(), streams_of) else { return Ok(None) };
    let Outcome { value: traces, problems } = workspace.waveforms.read_many(&plan.windows());
    progress.report(problems);
    let cut = Some(plan.cut(&traces)).filter(|_| !traces.is_empty());
    let stays = |kept: &Template| cut.as_ref().is_none_or(|cut| is_loss(kept, cut, workspace));
    let Some(kept) = catalog.template(&event.id)?.filter(stays) else { return Ok(cut) };
    // An origin that is hours from the windows is a slip, and the matched filter would read all that lies between.
    let is_near = hypocentre.time.seconds_since(kept.hypocentre.time).abs() <= RECORDED_S;
    Ok(Some(if is_near { Template { hypocentre, ..kept } } else { kept }))
}

/// Whether a new cut is the poorer because it has no windows, or because the sources have lost waveforms.
fn is_loss(kept: &Template, cut: &Template, workspace: &Workspace) -> bool {
    let is_gone = |window: &&TemplateWindow| {
        workspace.waveforms.availability(&window.stream, Span::around(window.onset, 0.0, 1.0)).is_empty()
    };
    let (gone, count) = (kept.windows.iter().filter(is_gone).count(), cut.windows.len());
    // A new origin may have better picks, which are worth some of the windows.
    count < kept.windows.len() && (gone >= count || (gone > 0 && kept.hypocentre == cut.hypocentre))
}

/// Returns whether anything worth storing has changed.
fn recognise_again(summary: &Summary, catalog: &mut Catalog, workspace: &Workspace) -> Result<bool> {
    let Some(read) = catalog.event(&summary.id)?.map(|stored| stored.event) else { return Ok(false) };
    let mut event = read.clone();
    engine::hint(&mut event, Some(catalog), workspace)?;
    let is_news = match (&read.resemblance, &event.resemblance) {
        (Some(old), Some(new)) => {
            (&old.event, &old.event_type, &read.family) != (&new.event, &new.event_type, &event.family)
                || old.reviewed.abs_diff(new.reviewed) as f64 > COUNT_TOLERANCE * old.reviewed as f64
        }
        _ => event != read,
    };
    if is_news {
        catalog.store_recognition(&read, &event)?;
    }
    Ok(is_news)
}

/// Where templates have changed, in tenths of a degree.
#[derive(Default)]
struct Places(BTreeSet<[i32; 2]>);

impl Places {
    fn add(&mut self, point: Point) {
        self.0.insert([point.latitude, point.longitude].map(|degrees| (10.0 * degrees).round() as i32));
    }

    fn is_near(&self, point: Point) -> bool {
        let centre =
            |[latitude, longitude]: [i32; 2]| Point::new(0.1 * f64::from(latitude), 0.1 * f64::from(longitude));
        self.0.iter().any(|&place| geodesy::distance_km(point, centre(place)) <= 2.0 * NEAR_KM)
    }
}
