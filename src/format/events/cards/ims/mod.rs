//! The short bulletin of IMS1.0, with the comments that the ISC's ISF adds to it.

mod read;
mod write;

pub use read::{read, recognise};
pub use write::write;

/// The second letter of a type's code; the first says whether it is known or suspected.
/// The first entry for a letter is how it is read.
#[rustfmt::skip]
const TYPE_LETTERS: [(char, &str); 10] = [
    ('e', "earthquake"), ('r', "rock burst"), ('i', "induced or triggered event"), ('m', "mining explosion"),
    ('m', "quarry blast"), ('h', "chemical explosion"), ('h', "explosion"), ('x', "experimental explosion"),
    ('n', "nuclear explosion"), ('s', "landslide"),
];

/// The confidence of the format's ellipses and depth errors.
const CONFIDENCE_PERCENT: f64 = 90.0;
