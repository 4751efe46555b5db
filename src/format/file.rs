//! Whole files, in and out.

use std::io::Write;
use std::path::Path;

/// The bytes of a file, unpacked if it is gzip, within the size limit. `-` is standard input.
pub fn read(path: &Path) -> anyhow::Result<Vec<u8>> {
    todo!()
}

/// Writes a file whole or not at all. Devices and pipes, such as `/dev/stdout`, are written in place.
pub fn write_whole(path: &Path, write: impl FnOnce(&mut dyn Write) -> anyhow::Result<()>) -> anyhow::Result<()> {
    todo!()
}
