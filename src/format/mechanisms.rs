//! Tables of polarities and mechanisms.
