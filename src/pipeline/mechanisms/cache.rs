//! Green's functions kept on disk. A file that is lost or damaged costs only the time to compute it again.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::Result;

use crate::analysis::source::Watcher;
use crate::analysis::source::greens::{Greens, Plan};
use crate::format::file;
use crate::model::Problem;
use crate::pipeline::Progress;

const ENDING: &str = "greens";
const MOST_BYTES: u64 = 256 << 20;

pub fn greens(plan: &Plan, setting: &str, watcher: Watcher, progress: &Progress) -> Result<Greens> {
    let Some(folder) = folder(setting) else { return plan.compute(watcher) };
    let path = folder.join(format!("{:032x}.{ENDING}", plan.fingerprint()));
    if let Some(greens) = std::fs::read(&path).ok().and_then(|bytes| Greens::from_bytes(plan, &bytes)) {
        return Ok(greens);
    }
    let greens = plan.compute(watcher)?;
    if let Err(error) = keep(&folder, &path, &greens) {
        progress.report([Problem::new(folder.display(), format!("Green's functions are not cached: {error:#}"))]);
    }
    Ok(greens)
}

fn folder(setting: &str) -> Option<PathBuf> {
    let from_environment = |name: &str| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    match setting {
        "none" => None,
        "" => Some(
            from_environment("XDG_CACHE_HOME")
                .or_else(|| Some(from_environment("HOME")?.join(".cache")))?
                .join("abalo/greens"),
        ),
        path => Some(path.into()),
    }
}

fn keep(folder: &Path, path: &Path, greens: &Greens) -> Result<()> {
    std::fs::create_dir_all(folder)?;
    file::write_whole(path, |output| Ok(output.write_all(&greens.to_bytes())?))?;
    let mut files: Vec<(SystemTime, u64, PathBuf)> = (std::fs::read_dir(folder)?.flatten())
        .filter(|entry| entry.path().extension().is_some_and(|ending| ending == ENDING))
        .filter_map(|entry| entry.metadata().and_then(|file| Ok((file.modified()?, file.len(), entry.path()))).ok())
        .collect();
    files.sort();
    let mut newer_bytes = 0;
    for (_, bytes, path) in files.into_iter().rev() {
        if newer_bytes > MOST_BYTES {
            // Another run may have removed it already.
            let _ = std::fs::remove_file(path);
        }
        newer_bytes += bytes;
    }
    Ok(())
}
