use std::sync::Arc;

use super::*;
use crate::model::Derivable::{Auto, Given};
use crate::model::{Channel, Inventory, Pick, Point, Polarity, Profile, Span, Station, Time, Trace, Wave};
use crate::signal::detector::Detector;
use crate::signal::filter::FilterChain;
use crate::signal::synthetic::{noise, sine};

/// Three components of unit noise on an offset, from time zero.
pub(super) struct Recording(pub [Trace; 3]);

pub(super) fn at(seconds: f64) -> Time {
    Time::default().plus_seconds(seconds)
}

pub(super) fn auto() -> PickerSettings {
    PickerSettings::for_profile(Profile::Auto)
}

pub(super) fn brazil() -> PickerSettings {
    PickerSettings::for_profile(Profile::Brazil)
}

impl Recording {
    pub fn new(seconds: f64, rate_hz: f64) -> Recording {
        Recording([(1, "HHZ"), (2, "HHN"), (3, "HHE")].map(|(seed, channel)| Trace {
            stream: format!("XX.A..{channel}").parse().unwrap(),
            start: at(0.0),
            rate_hz,
            samples: noise(seed, (seconds * rate_hz) as usize).iter().map(|sample| sample + 5000.0).collect(),
        }))
    }

    /// Adds a sine that fades within a second or two, with an amplitude for each component.
    pub fn with_wave(mut self, onset_s: f64, frequency_hz: f64, amplitudes: [f64; 3]) -> Recording {
        for (trace, amplitude) in self.0.iter_mut().zip(amplitudes) {
            let (rate_hz, first) = (trace.rate_hz, (onset_s * trace.rate_hz) as usize);
            let wave = sine(frequency_hz, rate_hz, 10 * rate_hz as usize).into_iter().enumerate();
            for (sample, (index, value)) in trace.samples[first..].iter_mut().zip(wave) {
                *sample += amplitude * value * (-(index as f64) / rate_hz).exp();
            }
        }
        self
    }

    pub fn with_earthquake(self, p_s: f64, s_s: f64, size: f64) -> Recording {
        self.with_wave(p_s, 7.0, [size, 0.3 * size, 0.2 * size]).with_wave(s_s, 4.0, [0.5 * size, 2.0 * size, -size])
    }

    pub fn picks(&self, settings: &PickerSettings) -> Vec<Pick> {
        picks_of(&self.0, settings, Inventory::default())
    }
}

fn picker_for(traces: &[Trace], settings: &PickerSettings, inventory: Inventory) -> SensorPicker {
    let streams: Vec<_> = traces.iter().map(|trace| trace.stream).collect();
    let sensors = pickable_sensors(&streams, traces[0].start, &inventory, settings);
    SensorPicker::new(picked_streams(&sensors[0], settings), settings, &Arc::new(inventory))
}

fn picks_of(traces: &[Trace], settings: &PickerSettings, inventory: Inventory) -> Vec<Pick> {
    let mut picker = picker_for(traces, settings, inventory);
    traces.iter().for_each(|trace| picker.push(trace));
    picker.complete_until(Time::MAX);
    advance(&mut [&mut picker]);
    picker.take_picks()
}

/// With components that lag each other. No pick may precede what was final before it.
pub(super) fn picks_in_pieces(recording: &Recording, settings: &PickerSettings, piece_s: f64) -> Vec<Pick> {
    let mut picker = picker_for(&recording.0, settings, Inventory::default());
    let mut picks = Vec::new();
    for step in 0..((recording.0[0].span().seconds() + 40.0) / piece_s) as usize {
        let final_until = picker.final_until();
        for (trace, lag_s) in recording.0.iter().zip([3.0, 0.0, 7.0]) {
            let edge = |step: usize| at(step as f64 * piece_s - lag_s);
            trace.cut(Span::new(edge(step), edge(step + 1))).inspect(|piece| picker.push(piece));
        }
        picker.complete_until(at(step as f64 * piece_s - 7.0));
        advance(&mut [&mut picker]);
        picks.extend(picker.take_picks().into_iter().inspect(|pick| assert!(pick.time >= final_until)));
    }
    picks
}

#[track_caller]
pub(super) fn assert_picks(picks: &[Pick], expected: &[(Wave, f64)], tolerance_s: f64) {
    let found: Vec<(Wave, f64)> =
        picks.iter().map(|pick| (pick.phase.wave().unwrap(), pick.time.seconds_since(at(0.0)))).collect();
    let agree = |(a, b): (&(Wave, f64), &(Wave, f64))| a.0 == b.0 && (a.1 - b.1).abs() <= tolerance_s;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(agree), "{found:?} is not {expected:?}");
}

#[test]
fn p_and_s_are_named_and_timed_to_two_samples_at_any_rate_after_a_short_lead() {
    for rate_hz in [20.0, 50.0, 100.0, 250.0] {
        let picks = Recording::new(25.0, rate_hz).with_earthquake(8.0, 11.0, 50.0).picks(&auto());
        assert_picks(&picks, &[(Wave::P, 8.0), (Wave::S, 11.0)], (2.0 / rate_hz).max(0.03));
        assert_eq!([0, 1].map(|index| picks[index].stream.component()), [Some('Z'), Some('N')]);
    }
}

#[test]
fn one_set_of_settings_sees_both_slow_and_fast_onsets() {
    let recording =
        Recording::new(50.0, 100.0).with_wave(15.0, 3.0, [6.0, 0.0, 0.0]).with_wave(35.0, 30.0, [9.0, 0.0, 0.0]);
    assert_picks(&recording.picks(&auto()), &[(Wave::P, 15.0), (Wave::P, 35.0)], 0.15);
}

#[test]
fn a_smaller_earthquake_is_picked_in_the_coda_of_a_larger_one() {
    let mut recording = Recording::new(50.0, 100.0).with_wave(22.0, 18.0, [50.0, 15.0, 10.0]).with_wave(
        24.0,
        12.0,
        [25.0, 100.0, 50.0],
    );
    // From 10 s on, scattered waves of 2-8 Hz fade from 1,000 times the noise; by 22 s their peaks are still twice that P.
    for (seed, trace) in recording.0.iter_mut().enumerate() {
        let mut coda = noise(10 + seed as u64, 4000);
        FilterChain::band_pass(4, 2.0, 8.0).build(100.0).apply(&mut coda);
        let faded = coda.iter().enumerate().map(|(index, value)| 3000.0 * value * (-(index as f64) / 400.0).exp());
        trace.samples[1000..].iter_mut().zip(faded).for_each(|(sample, value)| *sample += value);
    }
    let picks = recording.picks(&auto());
    for (wave, at_s) in [(Wave::P, 22.0), (Wave::S, 24.0)] {
        let is_it = |pick: &Pick| pick.phase == wave.into() && pick.time.seconds_since(at(at_s)).abs() < 0.1;
        assert!(picks.iter().any(is_it), "{picks:?}");
    }
    assert!(picks.len() <= 5, "{picks:?}");
}

#[test]
fn dead_horizontals_leave_the_picks_of_the_vertical() {
    let mut recording = Recording::new(25.0, 100.0).with_earthquake(8.0, 11.0, 50.0);
    let alone = picks_of(&recording.0[..1], &auto(), Inventory::default());
    recording.0[1..].iter_mut().for_each(|trace| trace.samples.fill(7.0));
    assert!(alone.len() == 2 && recording.picks(&auto()) == alone);
}

#[test]
fn no_rate_length_or_window_setting_breaks_a_picker() {
    let rates_hz = [1.0, 3.0, 10.0, 14.9, 25.0, 200.0];
    for (number, rate_hz) in rates_hz.into_iter().cycle().take(24).enumerate() {
        let mut recording = Recording::new(40.0 + 1.3 * number as f64, rate_hz);
        for (seed, trace) in recording.0.iter_mut().enumerate() {
            let gains = noise((3 * number + seed) as u64, trace.samples.len());
            let gain = |index: usize| (3.0 * gains[index / (3 + 5 * number)]).exp();
            trace.samples.iter_mut().enumerate().for_each(|(index, sample)| *sample = (*sample - 5000.0) * gain(index));
        }
        let sta_s = [Auto, Given(0.001), Given(1.0), Given(9.0)][number / rates_hz.len()];
        let method = every_method().remove(number % 5);
        let settings = PickerSettings { sta_s, blind_s: 0.0, amplitude_window_s: 0.1, ..method };
        assert_eq!(picks_in_pieces(&recording, &settings, 1.9), recording.picks(&settings), "case {number}");
    }
}

#[test]
fn the_scale_of_the_samples_makes_no_difference() {
    let mut recording = Recording::new(25.0, 50.0).with_earthquake(8.0, 11.0, 50.0);
    recording.0.iter_mut().flat_map(|trace| &mut trace.samples).for_each(|sample| *sample *= 1e-12);
    assert_picks(&recording.picks(&auto()), &[(Wave::P, 8.0), (Wave::S, 11.0)], 0.05);
}

#[test]
fn a_weak_onset_is_less_certain_and_has_no_polarity() {
    let pick = |size: f64| Recording::new(20.0, 100.0).with_wave(12.0, 7.0, [size, 0.0, 0.0]).picks(&auto()).remove(0);
    let (weak, strong) = (pick(2.8), pick(200.0));
    assert!(weak.uncertainty_s > strong.uncertainty_s && weak.snr < strong.snr);
    assert_eq!([weak.polarity, strong.polarity], [None, Some(Polarity::Up)]);
}

#[test]
fn polarity_is_the_grounds_even_on_an_inverted_sensor() {
    let recording = Recording::new(20.0, 100.0).with_wave(12.0, 7.0, [-80.0, 0.0, 0.0]);
    let stream = recording.0[0].stream;
    let mut station = Station::new(stream.station_id(), Point::default(), 0.0);
    station.channels.push(Channel { stream, epoch: Span::ALL, dip_deg: Some(90.0), ..Channel::default() });
    for settings in [auto(), brazil()] {
        assert_eq!(recording.picks(&settings)[0].polarity, Some(Polarity::Down));
        assert_eq!(
            picks_of(&recording.0, &settings, Inventory::new([station.clone()]))[0].polarity,
            Some(Polarity::Up)
        );
    }
}

#[test]
fn spikes_steps_and_gaps_give_no_picks_and_hide_no_earthquake() {
    let faults: [fn(&mut [f64]); 7] = [
        |samples| samples[1500] += 40.0,
        |samples| samples[1500] -= 1e5,
        |samples| samples[1500..1503].iter_mut().for_each(|sample| *sample += 300.0),
        |samples| samples[1500..].iter_mut().for_each(|sample| *sample += 2000.0),
        |samples| samples[1500..1900].fill(0.0),
        |samples| samples[1500..1540].fill(f64::NAN),
        |samples| samples[1500..1900].fill(f64::INFINITY),
    ];
    for (number, fault) in faults.into_iter().enumerate() {
        let mut recording = Recording::new(70.0, 100.0).with_wave(60.0, 7.0, [3000.0, 0.0, 0.0]);
        recording.0.iter_mut().for_each(|trace| fault(&mut trace.samples));
        for settings in [auto(), brazil()] {
            println!("fault {number}");
            assert_picks(&recording.picks(&settings), &[(Wave::P, 60.0)], 0.1);
        }
    }
}

#[test]
fn a_machine_is_muted_but_a_larger_onset_still_passes() {
    let knocks = (1..=16).map(|knock| 12.0 * f64::from(knock));
    let recording =
        knocks.fold(Recording::new(215.0, 40.0), |so_far, at_s| so_far.with_wave(at_s, 7.0, [30.0, 0.0, 0.0]));
    let expected: Vec<(Wave, f64)> = (1..=10).chain([17]).map(|knock| (Wave::P, 12.0 * f64::from(knock))).collect();
    assert_picks(&recording.with_wave(204.0, 7.0, [120.0, 0.0, 0.0]).picks(&auto()), &expected, 0.1);
}

#[test]
fn a_swarm_of_like_earthquakes_does_not_mute_the_station() {
    let starts = || (1..=16).map(|event| 14.0 * f64::from(event));
    let recording =
        starts().fold(Recording::new(240.0, 40.0), |so_far, at_s| so_far.with_earthquake(at_s, at_s + 2.0, 30.0));
    let expected: Vec<(Wave, f64)> = starts().flat_map(|at_s| [(Wave::P, at_s), (Wave::S, at_s + 2.0)]).collect();
    assert_picks(&recording.picks(&auto()), &expected, 0.1);
}

fn every_method() -> Vec<PickerSettings> {
    let others = [Detector::Allen, Detector::EarleShearer, Detector::ModifiedAllen];
    let mut all = others.map(|detector| PickerSettings { detector, ..auto() }).to_vec();
    all.extend([auto(), PickerSettings { reduce_components: true, ..auto() }]);
    all
}

#[test]
fn every_detector_finds_the_earthquake() {
    let recording = Recording::new(35.0, 50.0).with_earthquake(20.0, 23.0, 50.0);
    for settings in every_method() {
        assert_picks(&recording.picks(&settings), &[(Wave::P, 20.0), (Wave::S, 23.0)], 0.05);
    }
}

#[test]
fn the_global_profile_picks_at_the_trigger_less_its_correction() {
    let recording = Recording::new(100.0, 20.0).with_wave(80.0, 1.2, [300.0, 0.0, 0.0]);
    assert_picks(&recording.picks(&PickerSettings::for_profile(Profile::Global)), &[(Wave::P, 79.6)], 0.3);
}

#[test]
fn picks_do_not_depend_on_the_pieces_and_never_precede_what_was_final() {
    let mut recording = Recording::new(90.0, 40.0).with_earthquake(20.0, 23.0, 30.0).with_earthquake(70.0, 71.0, 60.0);
    recording.0[0].samples[1400..1420].fill(f64::NAN);
    recording.0[0].samples[2000..2200].fill(f64::NAN);
    recording.0[1].samples[..100].fill(f64::NAN);
    recording.0[2].samples[1100..1700].fill(f64::NAN);
    for (settings, piece_s) in every_method().into_iter().chain([brazil()]).zip([0.3, 1.7, 4.0, 0.125, 11.0, 0.9]) {
        let picks = picks_in_pieces(&recording, &settings, piece_s);
        assert!(picks.len() >= 2);
        assert_eq!(picks, recording.picks(&settings));
    }
}

#[test]
fn a_dead_channel_is_not_working() {
    let mut recording = Recording::new(30.0, 50.0);
    recording.0[0].samples[500..1000].fill(7.0);
    let mut picker = picker_for(&recording.0[..1], &auto(), Inventory::default());
    picker.push(&recording.0[0]);
    advance(&mut [&mut picker]);
    assert_eq!(picker.take_working(), [Span::new(at(3.0), at(10.0)), Span::new(at(20.0), at(30.0))]);
}

#[test]
fn a_second_look_finds_what_was_too_weak_to_trigger_and_seldom_anything_in_noise() {
    let recording = Recording::new(100.0, 100.0).with_wave(90.0, 14.0, [1.45, 0.0, 0.0]);
    assert_picks(&recording.picks(&auto()), &[], 0.0);
    let look = |centre_s: f64| {
        let window = Span::around(at(centre_s), 1.0, 1.0);
        let traces = recording.0.each_ref().map(|trace| trace.cut(window.padded(6.0, 3.0)).unwrap());
        let streams = recording.0.each_ref().map(|trace| trace.stream);
        SecondLook::new(&streams, &traces, Wave::P, window, &auto())?.clearest(&Inventory::default())
    };
    assert_picks(look(90.3).as_slice(), &[(Wave::P, 90.0)], 0.15);
    assert!((4..44).filter_map(|step| look(2.0 * f64::from(step))).count() <= 2);
}

#[test]
fn a_weak_onset_and_the_strong_one_that_follows_it_are_both_candidates() {
    let recording =
        Recording::new(30.0, 100.0).with_wave(20.0, 14.0, [4.0, 0.0, 0.0]).with_wave(21.2, 9.0, [80.0, 0.0, 0.0]);
    let (streams, settings) = (recording.0.each_ref().map(|trace| trace.stream), auto());
    let look = SecondLook::new(&streams, &recording.0, Wave::P, Span::around(at(21.0), 2.0, 2.0), &settings).unwrap();
    let clearest = &mut look.candidates(None, &Inventory::default())[..2];
    clearest.sort_by_key(|pick| pick.time);
    assert_picks(clearest, &[(Wave::P, 20.0), (Wave::P, 21.2)], 0.1);
}
