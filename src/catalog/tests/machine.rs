//! Scans, imports and merges.

use super::*;

fn detect(catalog: &mut Catalog, events: &[Event]) -> Tally {
    catalog.store_automatic(events, &[], None).unwrap()
}

#[test]
fn storing_the_same_detections_again_changes_nothing() {
    let (_folder, mut catalog) = scratch();
    let event = detected("a", 0.0, 4);
    let picks = detected("a", 0.0, 5).picks;
    for unchanged in [0, 1] {
        let tally = catalog.store_automatic(std::slice::from_ref(&event), &picks, Some(("done", "yes"))).unwrap();
        assert_eq!((tally.unchanged, catalog.revision().unwrap()), (unchanged, 1));
    }
    assert_eq!(catalog.picks(Span::ALL).unwrap(), picks);
    assert_eq!(catalog.recall("done").unwrap().as_deref(), Some("yes"));
}

#[test]
fn an_event_with_the_same_onsets_gains_the_origin_and_a_neighbour_stays_apart() {
    let (_folder, mut catalog) = scratch();
    detect(&mut catalog, &[detected("a", 0.0, 4)]);
    let tally = detect(&mut catalog, &[detected("again", 0.1, 6), detected("neighbour", 1.0, 6)]);
    assert_eq!(tally, Tally { added: 1, updated: 1, unchanged: 0 });
    let event = stored(&catalog, "a").event;
    assert_eq!((origin_names(&event), event.origin().unwrap().id.as_str()), (vec!["a/4", "again/6"], "again/6"));
}

#[test]
fn a_withdrawn_event_does_not_lend_its_identifier_to_its_replacement() {
    let (_folder, mut catalog) = scratch();
    detect(&mut catalog, &[detected("early", 0.0, 4)]);
    let withdrawn = Event { status: Status::Withdrawn, ..detected("early", 0.0, 4) };
    detect(&mut catalog, &[detected("final", 0.0, 6), withdrawn]);
    assert_eq!(catalog.events(&EventSelection::default()).unwrap(), [detected("final", 0.0, 6)]);
}

#[test]
fn an_earlier_detection_is_known_by_its_onsets_when_withdrawn_but_not_when_an_analyst_has_it() {
    let (_folder, mut catalog) = scratch();
    detect(&mut catalog, &[detected("gone", 0.0, 4), detected("standing", 100.0, 4), detected("rated", 200.0, 4)]);
    detect(&mut catalog, &[Event { status: Status::Withdrawn, ..detected("gone", 0.0, 4) }]);
    label(&mut catalog, "rated", "ana", Label::Good);
    let earlier = [0.1, 100.1, 200.1, 300.0].map(|at_s| catalog.earlier_detection(&detected("new", at_s, 6)).unwrap());
    assert_eq!(earlier, [Some(Id::new("gone")), Some(Id::new("standing")), None, None]);
}

#[test]
fn a_late_pick_leaves_a_review_alone_and_is_told_once() {
    let (_folder, mut catalog) = scratch();
    detect(&mut catalog, &[detected("a", 0.0, 4)]);
    label(&mut catalog, "a", "ana", Label::Good);
    let reviewed = stored(&catalog, "a").event;
    detect(&mut catalog, &[detected("a", 0.0, 4), detected("a", 0.0, 5), detected("a", 0.0, 5)]);
    assert_eq!(stored(&catalog, "a").event, reviewed);
    assert_eq!(notices(&catalog), ["late picks, not added to the reviewed event: P at XX.S4"]);
}

#[test]
fn another_systems_origin_joins_our_event_and_its_reused_identifier_joins_nothing() {
    let (_folder, mut catalog) = scratch();
    detect(&mut catalog, &[detected("ours", 0.0, 6)]);
    let mut theirs = [detected("1", 0.1, 4), detected("2", 1000.0, 4), detected("2", 2000.0, 5)];
    theirs[0].origins[0].author = "scautoloc".into();
    assert_eq!(catalog.store_foreign(&theirs, "folder").unwrap(), Tally { added: 2, updated: 1, unchanged: 0 });
    assert_eq!(catalog.store_foreign(&theirs, "folder").unwrap().unchanged, 3);
    let event = stored(&catalog, "ours").event;
    assert_eq!((origin_names(&event), event.origin().unwrap().id.as_str()), (vec!["ours/6", "1/4"], "ours/6"));
}

#[test]
fn a_revised_edition_is_preferred_and_the_old_one_cannot_take_it_back() {
    let (_folder, mut catalog) = scratch();
    let first = detected("a", 0.0, 4);
    let mut second = first.clone();
    second.origins[0].hypocentre.depth_km = 12.0;
    let tally = catalog.import(&[first.clone(), second.clone(), first, second], "agency").unwrap();
    assert_eq!(tally, Tally { added: 1, updated: 1, unchanged: 2 });
    let event = stored(&catalog, "a").event;
    assert_eq!((event.origins.len(), event.origin().unwrap().hypocentre.depth_km), (2, 12.0));
}

#[test]
fn an_import_adds_origins_to_a_reviewed_event_and_leaves_the_review() {
    let (_folder, mut catalog) = scratch();
    catalog.import(&[detected("a", 0.0, 4)], "agency").unwrap();
    label(&mut catalog, "a", "ana", Label::Poor);
    catalog.import(&[Event { label: Some(Label::Good), ..detected("a", 0.0, 5) }], "agency").unwrap();
    let event = stored(&catalog, "a").event;
    assert_eq!((event.label, event.origin().unwrap().id.as_str(), event.origins.len()), (Some(Label::Poor), "a/4", 2));
}

#[test]
fn merged_shards_hold_each_event_and_pick_once() {
    let [(_one, mut first), (_two, mut second), (_all, mut whole)] = [scratch(), scratch(), scratch()];
    let [a, b] = [detected("a", 0.0, 4), detected("b", 100.0, 4)];
    let refused = Event { status: Status::Refused("weak".into()), ..detected("c", 200.0, 4) };
    first.store_automatic(&[a.clone(), b.clone()], &detected("loose", 50.0, 2).picks, Some(("1", "done"))).unwrap();
    detect(&mut second, &[b.clone(), refused.clone()]);
    whole.merge(&mut first).unwrap();
    assert_eq!(whole.merge(&mut second).unwrap(), Tally { added: 0, updated: 0, unchanged: 1 });
    let revision = whole.revision().unwrap();
    whole.merge(&mut first).unwrap();
    assert_eq!(whole.revision().unwrap(), revision);
    assert_eq!(whole.events(&EventSelection::default()).unwrap(), [a, b]);
    assert_eq!(stored(&whole, "c").event, refused);
    assert_eq!(whole.picks(Span::ALL).unwrap().len(), 14);
    assert_eq!(whole.recall("1").unwrap().as_deref(), Some("done"));
}

#[test]
fn merging_two_reviews_either_way_keeps_the_later_and_records_both() {
    let [(_one, mut office), (_two, mut laptop)] = [scratch(), scratch()];
    for (catalog, analyst, rating) in [(&mut office, "ana", Label::Good), (&mut laptop, "bia", Label::Poor)] {
        detect(catalog, &[detected("a", 0.0, 4)]);
        label(catalog, "a", analyst, rating);
    }
    laptop.merge(&mut office).unwrap();
    office.merge(&mut laptop).unwrap();
    assert_eq!(office.merge(&mut laptop).unwrap().unchanged, 1);
    for catalog in [office, laptop] {
        let event = stored(&catalog, "a").event;
        assert_eq!((event.label, event.analyst.as_str()), (Some(Label::Poor), "bia"));
        let reviews = "SELECT author || ' ' || label FROM history WHERE action = 'commit' ORDER BY author";
        assert_eq!(tables::select::<String>(&catalog.db, reviews, []).unwrap(), ["ana good", "bia poor"]);
        assert!(catalog.check().unwrap().faults.is_empty());
    }
}

#[test]
fn in_a_merge_a_draft_and_a_foreign_identifier_go_with_their_earthquake_and_not_to_a_namesake() {
    let ((_our_folder, mut ours), (_their_folder, mut theirs)) = (scratch(), scratch());
    ours.import(&[detected("1", 0.0, 4)], "ours.csv").unwrap();
    let provenance = Some(Provenance::new(&Id::new("1"), "smi:sim/"));
    theirs.store_foreign(&[Event { provenance, ..detected("1", 86_400.0, 5) }], "theirs.xml").unwrap();
    theirs.save_draft("ana", &Id::new("1"), Some(r#"{"event":{"id":"1"}}"#)).unwrap();
    ours.merge(&mut theirs).unwrap();
    let renamed = "1-20240306T000000";
    assert_eq!(ours.drafts("ana").unwrap(), [(Id::new(renamed), format!(r#"{{"event":{{"id":"{renamed}"}}}}"#))]);
    let has_foreign_id =
        |name| ours.foreign_event(&stored(&ours, name).event).unwrap().is_some_and(|it| it.id.is_some());
    assert_eq!(["1", renamed].map(has_foreign_id), [false, true]);
}
