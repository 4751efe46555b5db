//! Filtering many channels at once, with vector instructions where their filters are alike.

use multiversion::multiversion;

use super::stage::Stage;
use super::{Filter, recursion};
use crate::signal::lanes::{self, LANES, TILE, each};

/// Samples to go through a filter, and where to append the result.
pub struct FilterJob<'a> {
    pub filter: &'a mut Filter,
    pub input: &'a [f64],
    pub output: &'a mut Vec<f64>,
}

/// What filters must share to run in one vector; their coefficients may differ.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    Cascade(usize),
    MeanRemoval,
    StaLta,
    Idle,
}

/// Does every job, with the same result as `Filter::apply` gives.
pub fn apply_together(mut jobs: Vec<FilterJob<'_>>) {
    for job in &mut jobs {
        job.output.reserve(job.input.len());
        let unsettled = job.filter.stages.iter().map(Stage::unsettled).max().unwrap_or(0);
        job.run_alone(if shapes(job.filter).is_some() { unsettled } else { usize::MAX });
    }
    lanes::schedule(
        &mut jobs,
        |job| shapes(job.filter),
        |job| job.input.len(),
        |group, length| match group {
            [only] => only.run_alone(length),
            _ => run_lanes(group, length),
        },
    );
}

impl FilterJob<'_> {
    fn run_alone(&mut self, length: usize) {
        let (now, later) = self.input.split_at(length.min(self.input.len()));
        for tile in now.chunks(TILE * LANES) {
            let done = self.output.len();
            self.output.extend_from_slice(tile);
            self.filter.apply(&mut self.output[done..]);
        }
        self.input = later;
    }
}

/// `None` for a filter that has no vector form.
fn shapes(filter: &Filter) -> Option<Vec<Shape>> {
    let shape = |stage: &Stage| match stage {
        Stage::Cascade(biquads) => Some(Shape::Cascade(biquads.len())),
        Stage::MeanRemoval(_) => Some(Shape::MeanRemoval),
        Stage::StaLta(_) => Some(Shape::StaLta),
        Stage::Taper { .. } => Some(Shape::Idle),
        Stage::Arithmetic(..) | Stage::Samplewise(_) => None,
    };
    filter.stages.iter().map(shape).collect()
}

/// The same stage of every filter in a group.
#[derive(Default)]
struct StageLanes<'a> {
    cascades: Vec<&'a mut [recursion::Biquad]>,
    means: Vec<&'a mut recursion::Mean>,
    ratios: Vec<&'a mut [recursion::Mean; 2]>,
}

fn run_lanes(group: &mut [FilterJob<'_>], length: usize) {
    let mut stages: Vec<StageLanes<'_>> = group[0].filter.stages.iter().map(|_| StageLanes::default()).collect();
    let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
    for job in group {
        for (lanes, stage) in stages.iter_mut().zip(&mut job.filter.stages) {
            match stage {
                Stage::Cascade(biquads) => lanes.cascades.push(biquads),
                Stage::MeanRemoval(mean) => lanes.means.push(mean),
                Stage::StaLta(means) => lanes.ratios.push(means),
                _ => {}
            }
        }
        inputs.push(job.input);
        outputs.push(&mut *job.output);
        job.input = &job.input[length..];
    }
    run_tiles(&mut stages, lanes::lanes_of(&inputs, length), &mut outputs);
}

#[multiversion(targets = "simd")]
fn run_tiles(stages: &mut [StageLanes<'_>], inputs: [&[f64]; LANES], outputs: &mut [&mut Vec<f64>]) {
    let mut tile = [[0.0; LANES]; TILE];
    for start in (0..inputs[0].len()).step_by(TILE) {
        let rows = &mut tile[..TILE.min(inputs[0].len() - start)];
        let columns = inputs.map(|input| &input[start..start + rows.len()]);
        for (index, row) in rows.iter_mut().enumerate() {
            *row = each(|lane| columns[lane][index]);
        }
        for stage in &mut *stages {
            if !stage.cascades.is_empty() {
                recursion::cascade(&mut stage.cascades, rows);
            } else if !stage.means.is_empty() {
                recursion::remove_mean(&mut stage.means, rows);
            } else if !stage.ratios.is_empty() {
                recursion::sta_lta(&mut stage.ratios, rows);
            }
        }
        for (lane, output) in outputs.iter_mut().enumerate().take(LANES) {
            output.extend(rows.iter().map(|row| row[lane]));
        }
    }
}
