//! Records into traces.

use super::records::Record;
use super::samples::Decoder;
use crate::model::{Joiner, Outcome, Problem, Span, Trace};

/// The traces that records of one stream make within a span. Each comes with the name of its file.
///
/// Where records overlap, the one that starts first wins, and of equals the one listed first.
pub fn join(records: &mut [(&str, Record)], span: Span) -> Outcome<Vec<Trace>> {
    if !records.is_sorted_by_key(|(_, record)| record.header.start) {
        records.sort_by_key(|(_, record)| record.header.start);
    }
    // A damaged count must not decide how much is allocated; Steim2 packs under two samples into a byte.
    let expected = records.iter().map(|(_, record)| record.header.sample_count.min(2 * record.bytes.len())).sum();
    let mut joiner = Joiner::new(span, expected);
    let mut decoder = Decoder::default();
    let mut problems = Vec::new();
    for (name, record) in records.iter() {
        let header = &record.header;
        let decoded = joiner.add(header.run(), |wanted, samples| decoder.append(record, wanted, samples));
        if let Err(error) = decoded {
            let cause = format!("dropped a record of {} at {}: {error}", header.stream, header.start);
            problems.push(Problem::new(format_args!("{name} byte {}", record.offset), cause));
        }
    }
    Outcome { value: joiner.finish(), problems }
}
