//! Muting a station that keeps giving picks of like size.

use std::collections::VecDeque;

use super::PickerSettings;

/// Amplitudes within this factor of each other are of like size.
const LIKE_SIZE: f64 = 1.6;

/// The recent picks of a run, muted or not.
#[derive(Debug)]
pub(super) struct Chatter {
    most: usize,
    window: usize,
    /// Indices and amplitudes.
    recent: VecDeque<(usize, f64)>,
}

impl Chatter {
    pub fn new(settings: &PickerSettings, rate_hz: f64) -> Chatter {
        let window = (settings.mute_window_s * rate_hz) as usize;
        Chatter { most: settings.mute_after_picks, window, recent: VecDeque::new() }
    }

    /// Counts a pick, and says whether it is to be dropped.
    pub fn mutes(&mut self, index: usize, size: f64) -> bool {
        while self.recent.pop_front_if(|(earlier, _)| *earlier + self.window < index).is_some() {}
        let alike =
            self.recent.iter().filter(|(_, other)| size < other * LIKE_SIZE && *other < size * LIKE_SIZE).count();
        self.recent.push_back((index, size));
        self.most > 0 && alike >= self.most
    }

    /// Stops counting a pick that has proved to be an earthquake's, so that a swarm does not mute the station.
    pub fn pardon(&mut self, index: usize) {
        self.recent.retain(|&(counted, _)| counted != index);
    }
}
