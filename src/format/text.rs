//! Text as people save it.

/// The text of a file in UTF-8, UTF-16 or Latin-1, without its byte-order mark and with `\n` line ends.
pub fn decode(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    todo!()
}
