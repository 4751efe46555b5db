//! Text as people save it.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::model::Problem;

/// The text of a file in UTF-8, UTF-16 or Latin-1, without its byte-order mark and with `\n` line ends.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let bytes = &bytes[mark_length..];
    let text = if encoding == UTF_8 { utf8_or_western(bytes) } else { encoding.decode_without_bom_handling(bytes).0 };
    // Joined files have marks in the middle, and DOS ends a file with Ctrl+Z.
    if text.contains('\r') || text.contains('\u{feff}') || text.ends_with('\x1a') {
        let text = text.trim_end_matches('\x1a').replace("\r\n", "\n");
        return Cow::Owned(text.replace('\r', "\n").replace('\u{feff}', ""));
    }
    text
}

/// Refuses text that `decode` would garble.
pub fn ensure_legible(bytes: &[u8], name: &str) -> anyhow::Result<()> {
    garbled(bytes, name).map_or(Ok(()), |problem| Err(problem.into()))
}

/// The first line in a code page that `decode` would garble, such as a Cyrillic or an Asian one.
///
/// Those give long runs of bytes that are not ASCII; a Western word has two or three accents in a row at most.
pub fn garbled(bytes: &[u8], name: &str) -> Option<Problem> {
    if str::from_utf8(bytes).is_ok() || Encoding::for_bom(bytes).is_some() || unmarked_encoding(bytes) != UTF_8 {
        return None;
    }
    let is_foreign =
        |run: &[u8]| run.len() >= 4 && str::from_utf8(run).is_err() && run.iter().any(|byte| *byte != run[0]);
    let index = bytes.split(|byte| *byte == b'\n').position(|line| line.split(u8::is_ascii).any(is_foreign))?;
    let cause = "its encoding is not UTF-8, UTF-16 or Latin-1; save it as UTF-8";
    Some(Problem::new(format_args!("{name} line {}", index + 1), cause))
}

/// In UTF-16, Latin text has a zero in every other byte.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let (pairs, _) = bytes[..bytes.len().min(1024)].as_chunks::<2>();
    let mostly_zero =
        |side: usize| 2 * pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() > pairs.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (true, _) => UTF_16BE,
        (_, true) => UTF_16LE,
        _ => UTF_8,
    }
}

/// Whatever is not UTF-8 is taken as Windows-1252, so that a file edited in both keeps all its letters.
fn utf8_or_western(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    Cow::Owned(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "estação,São João\nlinha 2\n";

    #[test]
    fn utf16_is_read_in_both_orders_with_or_without_a_mark() {
        for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
            for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(decode(&text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>()), TEXT);
            }
        }
    }

    #[test]
    fn latin1_is_read_even_among_utf8() {
        assert_eq!(decode(b"esta\xe7\xe3o,S\xc3\xa3o Jo\xe3o\nlinha 2\n"), TEXT);
    }

    #[test]
    fn another_code_page_is_refused_instead_of_garbled() {
        let cyrillic = ensure_legible(b"name\n\xcc\xee\xf1\xea\xe2\xe0\n", "s.csv").unwrap_err().to_string();
        assert!(cyrillic.starts_with("s.csv line 2: its encoding"), "{cyrillic}");
        assert!(ensure_legible(b"Concei\xe7\xe3o \xb0\xb0\xb0\xb0", "s.csv").is_ok());
    }

    #[test]
    fn every_line_end_becomes_a_line_feed() {
        assert_eq!(decode(b"\xef\xbb\xbfa\r\nb\rc\n\x1a"), "a\nb\nc\n");
    }
}
