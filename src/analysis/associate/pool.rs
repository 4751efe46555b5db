//! The picks under consideration, with what earlier events have made of them.

use std::ops::Range;

use super::network::{Network, Site};
use crate::model::{Pick, Span, Time, Wave};

/// A station's pick rate is taken over so long a past.
pub const HISTORY_S: f64 = 900.0;
/// Before anything is known of a station, it is taken to give one pick in this time.
const PRIOR_S: f64 = 300.0;
/// Picks with at least this share of a pick's SNR count as its like.
const LIKE_SNR: f64 = 0.7;
/// The picker's name for a phase is trusted from this confidence on.
const TRUSTED: f64 = 0.8;

/// What earlier events leave of a pick's worth. Later variants outrank earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Free,
    /// Found by a second look, where an origin predicted it.
    Sought,
    /// In the coda of an earlier event.
    Coda,
    /// At the time of a phase of an earlier event.
    Echo,
    /// An arrival of an earlier event.
    Taken,
}

/// A pick at a usable station.
#[derive(Clone, Copy, Debug)]
pub struct Reading<'a> {
    pub pick: &'a Pick,
    pub site: usize,
    /// The wave that the pick is named as.
    pub wave: Wave,
    pub standing: Standing,
}

impl Reading<'_> {
    pub fn may_be(&self, wave: Wave) -> bool {
        self.wave == wave || self.pick.phase_confidence.is_some_and(|confidence| confidence < TRUSTED)
    }

    /// Whether a search may build on it.
    pub fn can_nucleate(&self) -> bool {
        self.standing < Standing::Echo
    }
}

pub struct Pool<'a> {
    /// In order of time.
    pub readings: Vec<Reading<'a>>,
    by_site: Vec<Vec<usize>>,
}

impl<'a> Pool<'a> {
    /// The picks must be in order of time.
    pub fn new(picks: &'a [Pick], network: &Network<'_>) -> Pool<'a> {
        let reading = |pick: &'a Pick| {
            let site = network.site_of(pick.stream.station_id())?;
            Some(Reading { pick, site, wave: pick.phase.wave()?, standing: Standing::Free })
        };
        let readings: Vec<Reading<'a>> = picks.iter().filter_map(reading).collect();
        let mut by_site = vec![Vec::new(); network.sites.len()];
        for (index, reading) in readings.iter().enumerate() {
            by_site[reading.site].push(index);
        }
        Pool { readings, by_site }
    }

    pub fn indices(&self, span: Span) -> Range<usize> {
        let first_from = |time: Time| self.readings.partition_point(|reading| reading.pick.time < time);
        first_from(span.start)..first_from(span.end.max(span.start))
    }

    pub fn at_site(&self, site: usize, span: Span) -> impl Iterator<Item = &Reading<'a>> {
        let own = &self.by_site[site];
        let first = own.partition_point(|&index| self.readings[index].pick.time < span.start);
        own[first..].iter().map(|&index| &self.readings[index]).take_while(move |reading| reading.pick.time < span.end)
    }

    /// How often the station has lately given a pick as strong as this one that no event explains, in a second.
    pub fn rate_of(&self, reading: &Reading<'_>, site: &Site<'_>, before: Time) -> f64 {
        let past = Span::around(before, HISTORY_S, 0.0);
        let least_snr = LIKE_SNR * reading.pick.snr.unwrap_or(0.0);
        let is_like = |other: &&Reading<'_>| {
            other.standing == Standing::Free && other.pick.snr.is_none_or(|snr| snr >= least_snr)
        };
        (1 + self.at_site(reading.site, past).filter(is_like).count()) as f64 / (PRIOR_S + site.seconds_working(past))
    }
}
