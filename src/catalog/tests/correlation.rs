//! Which events have templates.

use super::*;

fn keep_template(catalog: &mut Catalog, name: &str) {
    let event = stored(catalog, name).event;
    let window = TemplateWindow { snr: 5.0, samples: vec![1.0; WINDOW_SAMPLES], ..TemplateWindow::default() };
    let hypocentre = event.origin().unwrap().hypocentre;
    catalog.keep_template(&event, &Template { hypocentre, windows: vec![window], ..Template::default() }, &[]).unwrap();
}

/// The events of the representatives, with the automatic ones.
fn represented(catalog: &Catalog) -> Vec<String> {
    catalog.templates(true).unwrap().iter().map(|template| template.event.to_string()).collect()
}

#[test]
fn a_detection_whose_label_is_taken_back_is_no_template() {
    let (_folder, mut catalog) = scratch();
    let mut matched = detected("matched", 600.0, 4);
    matched.origins[0].method = MATCHED_FILTER.to_owned();
    catalog.store_automatic(&[detected("picked", 0.0, 4), matched], &[], None).unwrap();
    for (review, expected) in [(Some(Label::Good), vec!["picked", "matched"]), (None, vec!["picked"])] {
        for name in ["picked", "matched"] {
            let opened = stored(&catalog, name);
            commit(&mut catalog, &opened, "ana", |event| event.label = review);
            keep_template(&mut catalog, name);
        }
        assert_eq!(represented(&catalog), expected);
    }
}

#[test]
fn in_a_merge_a_template_goes_with_its_earthquake_and_not_to_a_namesake() {
    let ((_our_folder, mut ours), (_their_folder, mut theirs)) = (scratch(), scratch());
    let reviewed =
        |seconds: f64, stations: usize| Event { label: Some(Label::Good), ..detected("1", seconds, stations) };
    ours.import(&[reviewed(0.0, 4)], "ours.csv").unwrap();
    theirs.import(&[reviewed(86_400.0, 5)], "theirs.csv").unwrap();
    keep_template(&mut theirs, "1");
    ours.merge(&mut theirs).unwrap();
    assert_eq!(represented(&ours), ["1-20240306T000000"]);
}
