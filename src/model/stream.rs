//! Names of stations and channels.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{ChannelCode, printable};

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

    /// The form in which codes are compared: in capitals, without blanks, punctuation or the marks of stray bytes.
    pub fn folded(self) -> Code {
        if self.0.iter().all(|byte| matches!(byte, 0 | b'0'..=b'9' | b'A'..=b'Z')) {
            return self;
        }
        let letters = self.as_str().chars().filter(|letter| letter.is_alphanumeric());
        Code::literal(&letters.map(|letter| letter.to_ascii_uppercase()).collect::<String>())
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
        if self == other {
            return true;
        }
        let networks = |id: StationId| [id.network, id.parts().0].map(Code::folded);
        let is_shared = |network: &Code| !network.is_empty() && networks(other).contains(network);
        self.key() == other.key()
            && (!self.has_network() || !other.has_network() || networks(self).iter().any(is_shared))
    }

    pub fn has_network(self) -> bool {
        !self.network.folded().is_empty() || !self.parts().0.is_empty()
    }

    /// In capitals, and with a network that is written into the station's code taken out of it.
    pub fn in_standard_form(self) -> StationId {
        let network = if self.network.is_empty() { self.parts().0 } else { self.network };
        StationId { network: network.folded(), station: self.key() }
    }

    /// What all ids that match share: the station's own code, in capitals.
    pub fn key(self) -> Code {
        let Code(mut bytes) = self.parts().1;
        bytes.make_ascii_uppercase();
        Code(bytes)
    }

    /// Hi-net writes its network into the station's code, as in `N.ATKH`.
    fn parts(self) -> (Code, Code) {
        // Screens compare thousands of ids a frame, and this is one vector instruction where `contains` is a search.
        let has_dot = self.station.0.iter().fold(false, |found, &byte| found | (byte == b'.'));
        match has_dot.then(|| self.station.as_str().split_once('.')).flatten() {
            Some((network, station)) => (Code::literal(network), Code::literal(station)),
            None => (Code::default(), self.station),
        }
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

    /// A station's stream that names no location or channel.
    pub fn of_station(StationId { network, station }: StationId) -> StreamId {
        StreamId { network, station, ..StreamId::default() }
    }

    pub fn code(&self) -> ChannelCode {
        ChannelCode::of(self.channel)
    }

    /// Z, N, E, 1, 2 and so on.
    pub fn component(&self) -> Option<char> {
        self.code().component
    }

    /// The same stream without its component, which the channels of one sensor share.
    pub fn sensor(&self) -> StreamId {
        StreamId { channel: self.code().sensor, ..*self }
    }

    /// Whether the locations are the same, or one is left out.
    pub fn may_share_location(&self, other: &StreamId) -> bool {
        let (own, other) = (self.location.folded(), other.location.folded());
        own == other || own.is_empty() || other.is_empty()
    }

    /// Whether a pick on this stream may have been read on the other's sensor. Bulletins shorten and leave out codes.
    pub fn may_name_sensor_of(&self, other: &StreamId) -> bool {
        self.station_id().matches(other.station_id())
            && self.may_share_location(other)
            && self.code().may_share_sensor(other.code())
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
        let malformed = || CodeError::Malformed(text.to_owned(), "NET.STA.LOC.CHA");
        let (network, rest) = text.split_once('.').ok_or_else(malformed)?;
        let [channel, location, station] = rest.rsplitn(3, '.').collect::<Vec<&str>>()[..] else {
            return Err(malformed());
        };
        if station.contains('.') && station.find('.') != Some(1) {
            return Err(malformed());
        }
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
    fn a_station_matches_its_other_spellings_and_no_other_network() {
        let id = |network: &str, station: &str| StationId {
            network: Code::literal(network),
            station: Code::literal(station),
        };
        for same in [id("N", "ATKH"), id("", "N.ATKH"), id("BO", "N.ATKH"), id("n", "atkh"), id("", "ATKH")] {
            assert!(id("N", "ATKH").matches(same) && same.matches(id("", "N.ATKH")), "{same}");
        }
        for other in [id("BO", "ATKH"), id("", "V.ATKH"), id("N", "ATK"), id("N", "AT-KH")] {
            assert!(!id("N", "ATKH").matches(other), "{other}");
        }
    }

    #[test]
    fn a_stream_with_a_dot_in_its_station_reads_back() {
        let stream = StreamId { station: Code::literal("N.ATKH"), channel: Code::literal("U"), ..StreamId::default() };
        assert_eq!(stream.to_string().parse::<StreamId>().unwrap(), stream);
    }

    #[test]
    fn a_code_never_holds_an_escape_sequence() {
        assert_eq!(Code::new("A\x1b[2J").unwrap().as_str(), "A?[2J");
    }
}
