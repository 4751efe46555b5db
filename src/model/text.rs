//! Text from data, made safe to show.

use std::borrow::Cow;

/// Whether a terminal would act on this character, or reorder text for it, instead of drawing it.
pub fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text on one line, with a space for each break or tab and `?` for each other control character.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let shown = |character: char| match character {
        '\n' | '\r' | '\t' => ' ',
        other if is_unprintable(other) => '?',
        other => other,
    };
    Cow::Owned(text.chars().map(shown).collect())
}
