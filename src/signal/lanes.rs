//! Running one recursion on several channels at once.
//!
//! A recursive filter cannot be vectorised along time, so each lane of a vector holds another channel. Lanes never
//! mix and nothing is fused or reordered, so a channel's result is the same to the bit whatever its neighbours and
//! whichever instructions the processor has.

/// The channels in one vector: a register of AVX-512, two of AVX2, four of SSE2 or NEON.
pub const LANES: usize = 8;

/// The samples of each channel that are worked on at a time, few enough to stay in the first cache.
pub(super) const TILE: usize = 256;

/// The elementwise result of a function of the lane.
#[inline(always)]
pub(super) fn each<const N: usize>(value: impl Fn(usize) -> f64) -> [f64; N] {
    let mut result = [0.0; N];
    for (lane, slot) in result.iter_mut().enumerate() {
        *slot = value(lane);
    }
    result
}

/// The first `length` samples of each channel; lanes without a channel repeat the first one.
#[inline(always)]
pub(super) fn lanes_of<'a>(channels: &[&'a [f64]], length: usize) -> [&'a [f64]; LANES] {
    std::array::from_fn(|lane| &channels.get(lane).unwrap_or(&channels[0])[..length])
}

/// Has `step` take groups of like jobs through as many units as all of a group have left, until none has any.
pub(super) fn schedule<Job, Kind: Ord>(
    jobs: &mut [Job],
    kind: impl Fn(&Job) -> Kind,
    left: impl Fn(&Job) -> usize,
    mut step: impl FnMut(&mut [Job], usize),
) {
    jobs.sort_by_cached_key(|job| (kind(job), std::cmp::Reverse(left(job))));
    for group in jobs.chunk_by_mut(|a, b| kind(a) == kind(b)).flat_map(|alike| alike.chunks_mut(LANES)) {
        for active in (1..=group.len()).rev() {
            match left(&group[active - 1]) {
                0 => {}
                units => step(&mut group[..active], units),
            }
        }
    }
}
