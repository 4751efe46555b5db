//! Opening the file: recognising it, creating it, and bringing it to the current format.
//!
//! A file is only read until its header shows that it is a catalog. An older format is then backed up and migrated in
//! one transaction. If that cannot be done, or the file must stay as it is, a reader gets a migrated temporary copy.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use rusqlite::backup::{Backup, StepResult};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags, TransactionBehavior};

use super::faults::{self, explain};
use super::{Catalog, write_lock};

/// `ABLO`, in the file's header.
const APPLICATION_ID: i32 = 0x4142_4c4f;
/// Each leads from the format version that is its index to the next.
pub(super) const MIGRATIONS: &[&str] = &[include_str!("schema-1.sql"), include_str!("schema-2.sql")];
/// SQLite takes a file of one byte for an empty database, and would overwrite it.
const SMALLEST_DATABASE_BYTES: u64 = 512;
/// Enough for every statement that the catalog uses.
const CACHED_STATEMENTS: usize = 96;

impl Catalog {
    /// Opens the file, creating or migrating it as needed.
    pub fn open(path: &Path) -> Result<Catalog> {
        let folder = folder_of(path);
        ensure!(folder.is_dir(), "{}: the folder {} does not exist", path.display(), folder.display());
        ensure!(!path.exists() || path.is_dir() || is_writable(path), "{}: {}", path.display(), faults::READ_ONLY);
        Catalog::open_with(path, MIGRATIONS)
    }

    /// As `open`, but a missing file is an error and a read-only one can still be read.
    pub fn open_existing(path: &Path) -> Result<Catalog> {
        let (catalog, version) = Catalog::open_as_it_is(path)?;
        if version == MIGRATIONS.len() {
            return Ok(catalog);
        }
        let upgraded = is_writable(path).then(|| catalog.upgraded_from(version, MIGRATIONS).ok()).flatten();
        upgraded.map_or_else(|| Catalog::upgraded_copy(path), Ok)
    }

    /// For reading a file that may be a backup or a colleague's: an older abalo can still open it afterwards.
    pub fn open_unchanged(path: &Path) -> Result<Catalog> {
        let (catalog, version) = Catalog::open_as_it_is(path)?;
        if version == MIGRATIONS.len() { Ok(catalog) } else { Catalog::upgraded_copy(path) }
    }

    /// With its format version. Of an older format, only `backup` and `recall` work.
    pub fn open_as_it_is(path: &Path) -> Result<(Catalog, usize)> {
        ensure!(
            path.exists(),
            "{}: there is no catalog here; make one with `abalo scan` or `abalo import`, or name one with --catalog",
            path.display()
        );
        Ok(match Catalog::recognise(path, MIGRATIONS)? {
            (_, 0) => (Catalog::blank(path).map_err(|error| explain(path, &error))?, MIGRATIONS.len()),
            (catalog, version) if version == MIGRATIONS.len() => (catalog.upgraded_from(version, MIGRATIONS)?, version),
            older => older,
        })
    }

    pub(super) fn open_with(path: &Path, migrations: &[&str]) -> Result<Catalog> {
        let (catalog, version) = Catalog::recognise(path, migrations)?;
        catalog.upgraded_from(version, migrations)
    }

    /// Stands in for a file whose creation never finished, so that reading it does not write to it.
    fn blank(path: &Path) -> rusqlite::Result<Catalog> {
        let db = Connection::open_in_memory()?;
        db.execute_batch(&(MIGRATIONS.join("\n") + "PRAGMA query_only = ON;"))?;
        Ok(Catalog { db, path: path.to_owned(), is_verified: true })
    }

    /// For reading an older format without writing to its file.
    fn upgraded_copy(path: &Path) -> Result<Catalog> {
        let (original, _) = Catalog::recognise(path, MIGRATIONS)?;
        // SQLite keeps a database without a name in a temporary file.
        let mut db = original.explained(Connection::open(""))?;
        let step = original.explained(Backup::new(&original.db, &mut db).and_then(|backup| backup.step(-1)))?;
        ensure!(step == StepResult::Done, "{}: the catalog is locked by another program", path.display());
        let steps = MIGRATIONS[version(&db, path, MIGRATIONS)?..].join("\n");
        original.explained(db.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false))?;
        original.explained(db.execute_batch(&(steps + &stamp(MIGRATIONS) + "PRAGMA query_only = ON;")))?;
        db.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
        Ok(Catalog { db, path: path.to_owned(), is_verified: false })
    }

    /// The catalog as it is, with its format version.
    fn recognise(path: &Path, migrations: &[&str]) -> Result<(Catalog, usize)> {
        if let Ok(file) = path.metadata() {
            ensure!(!file.is_dir(), "{}: this is a folder, not a catalog", path.display());
            let may_be_sqlite = file.is_file() && !(1..SMALLEST_DATABASE_BYTES).contains(&file.len());
            ensure!(may_be_sqlite, "{}: {}", path.display(), faults::FOREIGN);
        }
        let db = connect(path).map_err(|error| explain(path, &error))?;
        let version = version(&db, path, migrations)?;
        Ok((Catalog { db, path: path.to_owned(), is_verified: false }, version))
    }

    fn upgraded_from(mut self, version: usize, migrations: &[&str]) -> Result<Catalog> {
        if version < migrations.len() {
            self.migrate(migrations)?;
        }
        self.explained(self.db.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false))?;
        Ok(self)
    }

    /// Two programs may get here at once, so the version is read again under the write lock.
    fn migrate(&mut self, migrations: &[&str]) -> Result<()> {
        let path = self.path.clone();
        let explained = |error| explain(&path, &error);
        use_write_ahead_log(&self.db).map_err(explained)?;
        let transaction = self.db.transaction_with_behavior(TransactionBehavior::Immediate).map_err(explained)?;
        let found = version(&transaction, &path, migrations)?;
        if (1..migrations.len()).contains(&found) {
            let original = Catalog { db: connect(&path).map_err(explained)?, path: path.clone(), is_verified: false };
            let copy = (1..).map(|attempt| backup_name(&path, found, attempt)).find(|name| !name.exists());
            original.backup(&copy.unwrap_or_default()).context("no backup could be made before the upgrade")?;
        }
        let steps = migrations[found..].join("\n");
        transaction.execute_batch(&(steps + &stamp(migrations))).map_err(explained)?;
        transaction.commit().map_err(explained)
    }
}

fn stamp(migrations: &[&str]) -> String {
    format!("PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {};", migrations.len())
}

fn backup_name(path: &Path, version: usize, attempt: usize) -> PathBuf {
    let number = if attempt == 1 { String::new() } else { format!("-{attempt}") };
    with_suffix(path, &format!(".format-{version}.backup{number}"))
}

pub(super) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The folder that really holds the file, and with it SQLite's log.
pub(super) fn folder_of(path: &Path) -> PathBuf {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    crate::format::file::folder_of(&path).to_owned()
}

/// Asks without opening the file: closing a descriptor would drop the locks that SQLite holds in this process.
fn is_writable(path: &Path) -> bool {
    let permits = |path: &Path| {
        let Ok(name) = std::ffi::CString::new(path.as_os_str().as_encoded_bytes()) else { return false };
        // SAFETY: `name` is a terminated string that outlives the call.
        let is_allowed = unsafe { libc::access(name.as_ptr(), libc::W_OK) } == 0;
        is_allowed && path.metadata().is_ok_and(|file| !file.permissions().readonly())
    };
    permits(path) && (has_log(path) || permits(&folder_of(path)))
}

fn has_log(path: &Path) -> bool {
    path.canonicalize().is_ok_and(|path| with_suffix(&path, "-wal").exists())
}

fn connect(path: &Path) -> rusqlite::Result<Connection> {
    // An absolute path is never one of SQLite's special names, such as `:memory:`.
    let absolute = std::path::absolute(path).map_err(|_| rusqlite::Error::InvalidPath(path.to_owned()))?;
    let read_only = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX | OpenFlags::SQLITE_OPEN_URI;
    let mut db = if !path.exists() || is_writable(path) {
        Connection::open(absolute)?
    } else if has_log(path) {
        Connection::open_with_flags(absolute, read_only)?
    } else {
        // Without a log nobody has the file open, and a reader may not be able to create one.
        let address = url::Url::from_file_path(&absolute).map_err(|()| rusqlite::Error::InvalidPath(absolute))?;
        Connection::open_with_flags(format!("{address}?immutable=1"), read_only)?
    };
    // Until the file is known to be ours, even closing it must not write.
    db.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, has_log(path))?;
    db.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    // Otherwise SQLite plans a cached statement anew each time that a value is bound.
    db.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
    db.busy_handler(Some(write_lock::keep_waiting))?;
    db.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
    db.execute_batch("PRAGMA foreign_keys = ON; PRAGMA cache_size = -16000; PRAGMA journal_size_limit = 16000000")?;
    Ok(db)
}

/// The format version; 0 for an empty file.
fn version(db: &Connection, path: &Path, migrations: &[&str]) -> Result<usize> {
    let sql = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
        FROM pragma_application_id, pragma_user_version";
    let header: (i32, i32, i32) = db.query_row(sql, [], |row| row.try_into()).map_err(|error| explain(path, &error))?;
    match header {
        (0, 0, 0) => Ok(0),
        (APPLICATION_ID, version @ 1.., _) if version as usize <= migrations.len() => Ok(version as usize),
        (APPLICATION_ID, version @ 1.., _) => bail!(
            "{}: the catalog was written by a newer abalo (format {version}; this one knows up to {}); upgrade abalo",
            path.display(),
            migrations.len()
        ),
        _ => bail!("{}: {}", path.display(), faults::FOREIGN),
    }
}

/// SQLite does not wait for the lock that this change needs.
pub(super) fn use_write_ahead_log(db: &Connection) -> rusqlite::Result<()> {
    let is_busy = |error: &rusqlite::Error| error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy);
    let deadline = Instant::now() + write_lock::LOCK_TIMEOUT;
    loop {
        match db.query_row("PRAGMA journal_mode = WAL", [], |_| Ok(())) {
            Err(error) if is_busy(&error) && Instant::now() < deadline => std::thread::sleep(Duration::from_millis(5)),
            result => return result,
        }
    }
}
