//! `abalo catalog`, and what befalls the file.

use std::process::{Command, Stdio};

use super::events_csv;
use crate::sandbox::{Sandbox, repository, rows};

fn import(sandbox: &Sandbox, catalog: &str, first: usize, count: usize) {
    sandbox.write("events.csv", events_csv(first, count));
    sandbox.run(&["import", "events.csv", "--catalog", catalog]);
}

fn checked_events(sandbox: &Sandbox, catalog: &str) -> usize {
    rows(&sandbox.run(&["catalog", "check", catalog, "--format", "csv"]))[0]["events"].parse().unwrap()
}

#[test]
fn a_backup_holds_the_same_events_and_never_replaces_a_file() {
    let sandbox = Sandbox::new();
    import(&sandbox, "abalo.db", 0, 3);
    sandbox.run(&["catalog", "backup", "copy.db"]);
    let export = |catalog| sandbox.run(&["export", "--all", "--format", "json", "--catalog", catalog]);
    assert_eq!(export("copy.db"), export("abalo.db"));
    for existing in ["copy.db", "abalo.db", "events.csv"] {
        assert!(sandbox.refusal(&["catalog", "backup", existing]).contains("never replaces"));
    }
    std::fs::create_dir(sandbox.path("backups")).unwrap();
    sandbox.run(&["catalog", "backup", "backups"]);
    assert_eq!(sandbox.path("backups").read_dir().unwrap().count(), 1);
}

#[test]
fn overlapping_catalogs_merge_and_a_wrong_name_stops_the_merge_before_it_starts() {
    let sandbox = Sandbox::new();
    import(&sandbox, "one.db", 0, 3);
    import(&sandbox, "two.db", 2, 3);
    assert!(sandbox.refusal(&["catalog", "merge", "one.db", "tow.db"]).contains("tow.db: there is no catalog"));
    assert!(!sandbox.path("abalo.db").exists());
    sandbox.run(&["catalog", "merge", "one.db", "two.db"]);
    sandbox.run(&["catalog", "merge", "abalo.db", "one.db", "two.db"]);
    assert_eq!(checked_events(&sandbox, "abalo.db"), 5);
}

#[test]
fn a_damaged_catalog_fails_its_check_and_is_left_as_it_was() {
    let sandbox = Sandbox::new();
    import(&sandbox, "abalo.db", 0, 200);
    let mut bytes = std::fs::read(sandbox.path("abalo.db")).unwrap();
    bytes.iter_mut().rev().take(8192).for_each(|byte| *byte = 0);
    sandbox.write("abalo.db", &bytes);
    for command in [&["catalog", "check"][..], &["catalog", "backup"], &["import", "events.csv"]] {
        assert!(sandbox.refusal(command).contains("abalo.db: the catalog is damaged"), "{command:?}");
    }
    assert!(std::fs::read(sandbox.path("abalo.db")).unwrap() == bytes);
}

#[test]
fn an_import_that_outgrows_the_disk_says_so_and_adds_nothing() {
    let sandbox = Sandbox::new();
    import(&sandbox, "abalo.db", 0, 3);
    sandbox.write("many.csv", events_csv(3, 2000));
    let script = "trap '' XFSZ; ulimit -f 400; exec \"$0\" import many.csv";
    let output = Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_abalo")])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("the disk is full"), "{output:?}");
    assert_eq!(checked_events(&sandbox, "abalo.db"), 3);
}

#[test]
fn a_killed_import_is_finished_by_running_it_again() {
    let sandbox = Sandbox::new();
    import(&sandbox, "abalo.db", 0, 1);
    sandbox.write("many.csv", events_csv(1, 2000));
    let mut importer = sandbox.command(&["import", "many.csv"]).stderr(Stdio::null()).spawn().unwrap();
    let is_writing = || sandbox.path("abalo.db-wal").metadata().is_ok_and(|log| log.len() > 0);
    while !is_writing() && importer.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    importer.kill().unwrap();
    importer.wait().unwrap();
    assert!([1, 2001].contains(&checked_events(&sandbox, "abalo.db")));
    sandbox.run(&["import", "many.csv"]);
    assert_eq!(checked_events(&sandbox, "abalo.db"), 2001);
}

#[test]
fn checking_copying_and_merging_an_older_catalog_leave_it_for_the_older_release() {
    let (sandbox, released) = (Sandbox::new(), std::fs::read(repository("tests/catalogs/format-1.db")).unwrap());
    sandbox.write("old.db", &released);
    let format_of = |name| rows(&sandbox.run(&["catalog", "check", name, "--format", "csv"]))[0]["format"].clone();
    sandbox.run(&["catalog", "backup", "copy.db", "--catalog", "old.db"]);
    sandbox.run(&["catalog", "merge", "old.db", "--catalog", "new.db"]);
    sandbox.run(&["compare", "old.db", "new.db"]);
    sandbox.run(&["info", "old.db"]);
    sandbox.run(&["config", "--catalog", "old.db"]);
    assert_eq!(["old.db", "copy.db", "new.db"].map(format_of), ["1", "1", "2"]);
    assert_eq!(checked_events(&sandbox, "new.db"), checked_events(&sandbox, "old.db"));
    assert!(std::fs::read(sandbox.path("old.db")).unwrap() == released);
}
