//! miniSEED 2 and 3.

use crate::model::{Outcome, Trace};

/// The joined traces in some bytes, by stream and time; `name` is for messages.
pub fn read(bytes: &[u8], name: &str) -> Outcome<Vec<Trace>> {
    todo!()
}

/// Version 2 records of 512 bytes: Steim2 where the samples are integers, floats otherwise.
pub fn write(trace: &Trace, output: &mut dyn std::io::Write) -> anyhow::Result<()> {
    todo!()
}
