//! Choosing the band and the averages of the picker.
