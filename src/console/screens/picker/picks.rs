//! Setting and changing the picks of the selected station.

use anyhow::{Context as _, Result, bail, ensure};

use crate::console::input::{Action, Command};
use crate::console::language::{tr, translate};
use crate::console::screens::readings;
use crate::console::state::{Context, NearbyStation, PickedArrival, Severity};
use crate::console::widgets::Timeline;
use crate::model::{Mode, Onset, Phase, Pick, Polarity, Span, StreamId, Time, Wave};
use crate::signal::aic;

/// About so much of the magnified stretch is searched for an onset: more before the cursor, as S may follow it.
const SNAP_REACH: f64 = 0.12;
const FEWEST_SNAP_SAMPLES: f64 = 20.0;

/// The station's pick that is nearest to a time.
pub fn nearest(site: &NearbyStation, time: Time, context: &Context) -> Option<PickedArrival> {
    context.solution.arrivals_at(site.id).min_by_key(|picked| picked.pick.time.nanos().abs_diff(time.nanos())).cloned()
}

/// Picks at a time, on the lane in view.
pub fn set(site: &NearbyStation, phase: Phase, time: Time, context: &mut Context) -> Result<()> {
    let draft = context.open_draft()?;
    let replaced = draft.reading_at(site.id, phase).map(|(_, pick)| pick);
    let unseen = StreamId { network: site.id.network, station: site.id.station, ..StreamId::default() };
    let lane = context.seismograms.active_lane(site, &context.solution);
    let stream = lane.map(|lane| lane.stream).or(replaced.map(|pick| pick.stream));
    let mut pick = Pick::new(stream.unwrap_or(unseen), phase, time);
    // An automatic uncertainty and polarity belong to the automatic onset; an analyst's are kept.
    if let Some(old) = replaced.filter(|old| old.mode == Mode::Manual || time == old.time) {
        (pick.uncertainty_s, pick.polarity, pick.onset) = (old.uncertainty_s, old.polarity, old.onset);
    }
    adopt(site, pick, context)
}

/// Makes an onset the analyst's pick.
pub fn adopt(site: &NearbyStation, onset: Pick, context: &mut Context) -> Result<()> {
    let Pick { stream, phase, time, uncertainty_s, polarity, onset, .. } = onset;
    let author = context.session.analyst.clone();
    let pick = Pick { author, uncertainty_s, polarity, onset, ..Pick::new(stream, phase, time) };
    let description = match context.open_draft()?.reading_at(site.id, phase) {
        Some((_, old)) => {
            tr!("moved {} at {} by {} s", phase, site.id, format!("{:+.3}", time.seconds_since(old.time)))
        }
        None => tr!("picked {} at {}, {}", phase, site.id, time.clock(3)),
    };
    context.edit(&description, |draft| {
        draft.set_pick(pick);
        Ok(())
    })?;
    let first = |wave: Wave| {
        context.solution.arrivals_at(site.id).filter(|picked| picked.is(wave)).map(|picked| picked.pick.time).min()
    };
    if first(Wave::P).zip(first(Wave::S)).is_some_and(|(p, s)| s <= p) {
        context.messages.add(Severity::Warning, format!("{description}; {}", tr!("S is not after P here")));
    }
    Ok(())
}

/// Moves the nearest pick, and gives its new time.
pub fn nudge(command: &Command, site: &NearbyStation, timeline: &Timeline, context: &mut Context) -> Result<Time> {
    let picked = nearest(site, timeline.cursor(), context).context(tr!("there is no pick here"))?;
    let lane = context.seismograms.active_lane(site, &context.solution);
    let stepped = |steps: f64| timeline.stepped(picked.pick.time, steps, lane.map(|lane| &lane.curve));
    let time = match command.argument.as_str() {
        "left" => stepped(-1.0),
        "right" => stepped(1.0),
        _ => picked.pick.time.plus_seconds(command.number()?.clamp(-3600.0, 3600.0)),
    };
    change(&tr!("nudged {}", readings::name(&picked)), &picked, context, |pick| pick.time = time)?;
    Ok(time)
}

/// Gives the AIC onset near the cursor, and moves a pick there that stands under the cursor.
pub fn snap(site: &NearbyStation, timeline: &Timeline, context: &mut Context) -> Result<Time> {
    let cursor = timeline.cursor();
    let onset = context.seismograms.active_lane(site, &context.solution).and_then(|lane| {
        let curve = &lane.curve;
        let reach_s = (SNAP_REACH * timeline.span().seconds()).max(FEWEST_SNAP_SAMPLES / curve.pieces.first()?.rate_hz);
        let window = curve.longest_within(Span::around(cursor, 1.5 * reach_s, 0.6 * reach_s))?;
        Some(window.time_of(aic::onset(&window.samples)?))
    });
    let onset = onset.context(tr!("there is no onset near the cursor"))?;
    let is_under_cursor = |picked: &PickedArrival| picked.pick.time.seconds_since(cursor).abs() <= timeline.step_s();
    match nearest(site, cursor, context).filter(is_under_cursor).filter(|picked| picked.pick.time != onset) {
        Some(picked) => {
            let shift = format!("{:+.3}", onset.seconds_since(picked.pick.time));
            change(&tr!("moved {} at {} by {} s", picked.arrival.phase, site.id, shift), &picked, context, |pick| {
                // The machine's uncertainty was of its own onset.
                (pick.time, pick.uncertainty_s) = (onset, pick.uncertainty_s.filter(|_| pick.mode == Mode::Manual));
            })?;
        }
        None => context.messages.info(tr!("onset at {}", onset.clock(3))),
    }
    Ok(onset)
}

/// Sets the nearest pick's polarity, onset or uncertainty.
pub fn describe(command: &Command, site: &NearbyStation, cursor: Time, context: &mut Context) -> Result<()> {
    let picked = nearest(site, cursor, context).context(tr!("there is no pick here"))?;
    let mut pick = picked.pick.clone();
    match command.action {
        Action::Polarity => {
            pick.polarity = command
                .choose(&[Some(Polarity::Up), Some(Polarity::Down), Some(Polarity::Undecidable), None], pick.polarity);
        }
        Action::Onset => {
            pick.onset = command
                .choose(&[Some(Onset::Impulsive), Some(Onset::Emergent), Some(Onset::Questionable), None], pick.onset)
        }
        _ => {
            pick.uncertainty_s =
                uncertainty(command, pick.uncertainty_s, &context.workspace.settings.console.uncertainties_s)?
        }
    }
    let attributes = attributes(&pick);
    let description =
        format!("{}: {}", readings::name(&picked), if attributes.is_empty() { tr!("none") } else { &attributes });
    change(&description, &picked, context, |old| *old = pick)
}

/// `±0.05 s, up, impulsive`.
pub fn attributes(pick: &Pick) -> String {
    let word = |value: String| translate(&value.to_lowercase()).to_owned();
    let parts = [
        pick.uncertainty_s.map(|seconds| format!("±{seconds:.2} s")),
        pick.polarity.map(|polarity| match polarity {
            Polarity::Up => tr!("↑ up").to_owned(),
            Polarity::Down => tr!("↓ down").to_owned(),
            Polarity::Undecidable => tr!("undecidable").to_owned(),
        }),
        pick.onset.map(|onset| word(format!("{onset:?}"))),
    ];
    parts.into_iter().flatten().collect::<Vec<String>>().join(", ")
}

fn uncertainty(command: &Command, current: Option<f64>, presets: &[f64]) -> Result<Option<f64>> {
    match command.argument.as_str() {
        "none" => Ok(None),
        "" if presets.is_empty() => bail!(tr!("write {}", command.action.usage())),
        "" => Ok(presets.iter().copied().find(|preset| current.is_none_or(|current| *preset > current))),
        _ => {
            let seconds = command.number()?;
            ensure!(seconds > 0.0, tr!("an uncertainty is more than zero"));
            Ok(Some(seconds))
        }
    }
}

fn change(
    description: &str,
    picked: &PickedArrival,
    context: &mut Context,
    change: impl FnOnce(&mut Pick),
) -> Result<()> {
    let analyst = context.session.analyst.clone();
    context.edit(description, |draft| draft.change_pick(&picked.pick.id, &analyst, change))
}
