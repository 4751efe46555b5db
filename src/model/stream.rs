//! Names of stations and channels.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::printable;

const CODE_BYTES: usize = 16;

/// A short name, such as a station, channel or phase. It never holds control characters.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Code([u8; CODE_BYTES]);

#[derive(Debug, thiserror::Error)]
pub enum CodeError {
    #[error("the code {0:?} is longer than {CODE_BYTES} bytes")]
    TooLong(String),
    #[error("{0:?} is not of the form {1}")]
    Malformed(String, &'static str),
}

impl Code {
    /// Trims the text; `--`, the spelling of an empty location in requests, becomes empty.
    pub fn new(text: &str) -> Result<Code, CodeError> {
        if text.len() <= CODE_BYTES && text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return Ok(Code::literal(text));
        }
        let text = printable(text.trim_matches(|c: char| c.is_whitespace() || c == '\0'));
        match text.as_ref() {
            "--" => Ok(Code::default()),
            long if long.len() > CODE_BYTES => Err(CodeError::TooLong(long.to_owned())),
            short => Ok(Code::literal(short)),
        }
    }

    /// For text written in the program, which is known to fit.
    pub const fn literal(text: &str) -> Code {
        let mut bytes = [0; CODE_BYTES];
        bytes.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
        Code(bytes)
    }

    pub fn as_str(&self) -> &str {
        let length = self.0.iter().position(|&byte| byte == 0).unwrap_or(CODE_BYTES);
        str::from_utf8(&self.0[..length]).expect("a code is built from whole strings")
    }

    pub fn is_empty(&self) -> bool {
        self.0[0] == 0
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), formatter)
    }
}

impl From<Code> for String {
    fn from(code: Code) -> String {
        code.as_str().to_owned()
    }
}

impl TryFrom<String> for Code {
    type Error = CodeError;

    fn try_from(text: String) -> Result<Code, CodeError> {
        Code::new(&text)
    }
}

/// A station. The network is empty where a file gave none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct StationId {
    pub network: Code,
    pub station: Code,
}

impl StationId {
    /// Whether both may name one station: some bulletins give no network, and people type codes in small letters.
    pub fn matches(self, other: StationId) -> bool {
        let is_same = |a: Code, b: Code| a.0.eq_ignore_ascii_case(&b.0);
        is_same(self.station, other.station)
            && (is_same(self.network, other.network) || self.network.is_empty() || other.network.is_empty())
    }
}

/// `NET.STA`, or `STA` without a network.
impl fmt::Display for StationId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.network.is_empty() {
            self.station.fmt(formatter)
        } else {
            formatter.pad(&format!("{}.{}", self.network, self.station))
        }
    }
}

impl FromStr for StationId {
    type Err = CodeError;

    fn from_str(text: &str) -> Result<StationId, CodeError> {
        let (network, station) = text.split_once('.').unwrap_or(("", text));
        Ok(StationId { network: Code::new(network)?, station: Code::new(station)? })
    }
}

/// One channel of one station.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct StreamId {
    pub network: Code,
    pub station: Code,
    pub location: Code,
    pub channel: Code,
}

impl StreamId {
    pub fn station_id(&self) -> StationId {
        StationId { network: self.network, station: self.station }
    }

    /// The channel's last letter: Z, N, E, 1, 2 and so on.
    pub fn component(&self) -> Option<char> {
        self.channel.as_str().chars().next_back()
    }

    /// The same stream without its component letter, which the channels of one sensor share.
    pub fn sensor(&self) -> StreamId {
        let mut letters = self.channel.as_str().chars();
        letters.next_back();
        StreamId { channel: Code::literal(letters.as_str()), ..*self }
    }
}

/// `NET.STA.LOC.CHA`.
impl fmt::Display for StreamId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let StreamId { network, station, location, channel } = self;
        formatter.pad(&format!("{network}.{station}.{location}.{channel}"))
    }
}

impl FromStr for StreamId {
    type Err = CodeError;

    fn from_str(text: &str) -> Result<StreamId, CodeError> {
        let [network, station, location, channel] = text.split('.').collect::<Vec<&str>>()[..] else {
            return Err(CodeError::Malformed(text.to_owned(), "NET.STA.LOC.CHA"));
        };
        Ok(StreamId {
            network: Code::new(network)?,
            station: Code::new(station)?,
            location: Code::new(location)?,
            channel: Code::new(channel)?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_an_empty_location_is_the_same() {
        for spelling in ["", "  ", "--", "\0\0"] {
            assert!(Code::new(spelling).unwrap().is_empty());
        }
    }

    #[test]
    fn a_code_never_holds_an_escape_sequence() {
        assert_eq!(Code::new("A\x1b[2J").unwrap().as_str(), "A?[2J");
    }
}
