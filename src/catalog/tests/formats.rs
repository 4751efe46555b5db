//! The catalogs in `tests/catalogs/`, one for each format version, as that version wrote it.

use std::path::Path;

use super::*;

/// What a kept catalog holds, in a file beside it.
#[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
struct Contents {
    events: Vec<Event>,
    picks: Vec<Pick>,
    journal: Vec<(Revision, Time, Id, String, String, bool)>,
    drafts: Vec<(Id, String)>,
    progress: Option<String>,
}

fn contents(catalog: &Catalog) -> Contents {
    let whole = |summary: &Summary| stored(catalog, summary.id.as_str()).event;
    let entry = |it: crate::catalog::journal::JournalEntry| {
        (it.revision, it.time, it.event, it.author, it.description, it.is_notice)
    };
    Contents {
        events: catalog.summaries(0, None).unwrap().iter().map(whole).collect(),
        picks: catalog.picks(Span::ALL).unwrap(),
        journal: catalog.journal_after(0).unwrap().into_iter().map(entry).collect(),
        drafts: catalog.drafts("first analyst").unwrap(),
        progress: catalog.recall("progress").unwrap(),
    }
}

/// Writes a catalog of the current version, with something in every table.
fn add_kept_catalog(path: &Path) {
    let mut catalog = Catalog::open(path).unwrap();
    let events = [detected("reviewed", 0.0, 3), detected("merged", 100.0, 3), detected("waiting", 200.0, 3)];
    catalog.store_automatic(&events, &detected("loose", 50.0, 1).picks, Some(("progress", "done"))).unwrap();
    catalog.import(&[round_trip::full_event()], "simulated.json").unwrap();
    let [reviewed, merged] = ["reviewed", "merged"].map(|name| stored(&catalog, name));
    commit(&mut catalog, &reviewed, "first analyst", |event| event.label = Some(Label::Good));
    commit(&mut catalog, &reviewed, "second analyst", |event| relocate(event, "by hand"));
    commit(&mut catalog, &merged, "first analyst", |event| event.status = Status::MergedInto(Id::new("reviewed")));
    catalog.save_draft("first analyst", &Id::new("waiting"), Some("{}")).unwrap();
    catalog.announce("console", "first analyst", Some(&Id::new("waiting"))).unwrap();
    for table in
        tables::select::<String>(&catalog.db, "SELECT name FROM sqlite_schema WHERE type = 'table'", []).unwrap()
    {
        assert_eq!(
            tables::select(&catalog.db, &format!("SELECT count(*) > 0 FROM {table}"), []),
            Ok(vec![true]),
            "{table}"
        );
    }
    std::fs::write(path.with_extension("json"), serde_json::to_string_pretty(&contents(&catalog)).unwrap() + "\n")
        .unwrap();
}

#[test]
fn a_catalog_of_every_released_format_opens_whole_and_takes_a_review() {
    for version in 1..=file::MIGRATIONS.len() {
        let kept = PathBuf::from(format!("{}/tests/catalogs/format-{version}.db", env!("CARGO_MANIFEST_DIR")));
        if version == file::MIGRATIONS.len() && !kept.exists() && std::env::var_os("ADD_CATALOG").is_some() {
            add_kept_catalog(&kept);
        }
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("abalo.db");
        std::fs::write(&path, std::fs::read(&kept).unwrap()).unwrap();
        let mut catalog = Catalog::open(&path).unwrap();
        let expected = serde_json::from_slice(&std::fs::read(kept.with_extension("json")).unwrap()).unwrap();
        assert_eq!(contents(&catalog), expected);
        label(&mut catalog, "waiting", "third analyst", Label::Noise);
        assert_eq!(catalog.check().unwrap().faults, Vec::<String>::new());
    }
}
