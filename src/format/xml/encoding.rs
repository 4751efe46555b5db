//! The text of an XML file, whatever it was saved in.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::format::text;

/// The bytes count for more than the declaration, which editors leave as it was when they re-encode a file.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0;
    }
    let encoding = match bytes {
        [0, 1..=127, ..] => UTF_16BE,
        [1..=127, 0, ..] => UTF_16LE,
        _ => match str::from_utf8(bytes) {
            Ok(text) => return Cow::Borrowed(text),
            Err(cut_short) if cut_short.error_len().is_none() => UTF_8,
            Err(_) => match declared(bytes) {
                Some(encoding) => encoding,
                None => return text::decode(bytes),
            },
        },
    };
    encoding.decode_without_bom_handling(bytes).0
}

/// The declared encoding, unless it is one of Unicode's, which the bytes have ruled out.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes()).filter(|found| ![UTF_8, UTF_16LE, UTF_16BE].contains(found))
}
