//! The console in a pseudo-terminal, on simulated data.

use crate::sandbox::{Sandbox, rows};
use crate::terminal::Terminal;

const LEFT: &str = "\x1b[D";
const RIGHT: &str = "\x1b[C";

/// A folder with five simulated minutes, which hold one earthquake.
fn archive() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(&["simulate", "archive", "--duration", "5m"]);
    sandbox
}

fn scanned() -> Sandbox {
    let sandbox = archive();
    sandbox.run(&["scan", "archive"]);
    sandbox
}

fn open(sandbox: &Sandbox, arguments: &[&str]) -> Terminal {
    Terminal::start(&sandbox.path(""), arguments, (140, 40), &[])
}

fn signal(terminal: &Terminal, signal: i32) {
    // SAFETY: the process is our own child, and has not been waited for.
    assert_eq!(unsafe { libc::kill(terminal.child.process_id().unwrap() as i32, signal) }, 0);
}

fn count(sandbox: &Sandbox, query: &str) -> i64 {
    rusqlite::Connection::open(sandbox.path("abalo.db")).unwrap().query_row(query, [], |row| row.get(0)).unwrap()
}

fn has_written(terminal: &Terminal, text: &str) -> bool {
    String::from_utf8_lossy(&terminal.received).contains(text)
}

#[test]
fn a_shift_goes_from_recordings_to_a_reviewed_bulletin() {
    let sandbox = archive();
    let mut terminal = open(&sandbox, &["review", "archive"]);
    terminal.wait_for("detection has finished").wait_for("1 to review").wait_for("needs");
    terminal.send("\r").wait_for("Record section").wait_for("counts");
    terminal.send(&format!("{LEFT}{LEFT}p")).wait_for("moved P at XX.");
    terminal.send("e>x").wait_for("deleted S").send(&format!("{RIGHT}s")).wait_for("picked S at XX.");
    terminal.send("r").wait_for("relocated: ").send("2").wait_for("stored: labelled").send("q");
    assert!(terminal.finish());

    let mut terminal = open(&sandbox, &[]);
    terminal.wait_for("all reviewed").wait_for("poor, by tester").send("\r").wait_for("Pg▶").wait_for("counts");
    terminal.send(":export bulletin.xml\r").wait_for("events written to bulletin.xml: 1").send(":quit\r");
    assert!(terminal.finish());

    let bulletin = sandbox.read("bulletin.xml");
    assert_eq!((bulletin.matches("<event ").count(), bulletin.matches("<origin ").count()), (1, 2));
    assert_eq!(bulletin.matches("<evaluationMode>manual</evaluationMode>").count(), 3, "two picks and an origin");
    let (exported, truth) =
        (rows(&sandbox.run(&["export", "--format", "csv"])), rows(&sandbox.read("archive/events.csv")));
    assert_eq!((exported.len(), exported[0]["label"].as_str()), (1, "poor"));
    for column in ["latitude", "longitude"] {
        assert!((exported[0][column].parse::<f64>().unwrap() - truth[0][column].parse::<f64>().unwrap()).abs() < 0.03);
    }
    sandbox.run(&["scan", "archive"]);
    sandbox.run(&["catalog", "check"]);
    assert_eq!(rows(&sandbox.run(&["export", "--all", "--format", "csv"])), exported);
}

#[test]
fn after_kill_9_the_next_start_offers_the_work_back() {
    let sandbox = scanned();
    let mut terminal = open(&sandbox, &[]);
    terminal.wait_for("1 to review").send(&format!("\r{RIGHT}p"));
    terminal.wait_until(|_| count(&sandbox, "SELECT count(*) FROM drafts") == 1);
    signal(&terminal, libc::SIGKILL);
    assert!(!terminal.finish());
    open(&sandbox, &[]).wait_for("Unfinished work").wait_for("moved P at").send("\r").wait_for("P▶");
}

#[test]
fn a_signal_gives_the_terminal_back_and_keeps_the_draft() {
    let sandbox = scanned();
    for number in [libc::SIGTERM, libc::SIGHUP, libc::SIGINT] {
        let mut terminal = open(&sandbox, &["--analyst", &format!("analyst{number}")]);
        terminal.wait_for("1 to review").send(&format!("\r{RIGHT}p")).wait_for("moved P at");
        assert!(terminal.parser.screen().alternate_screen());
        signal(&terminal, number);
        assert!(terminal.finish());
        let screen = terminal.parser.screen();
        assert!(
            !screen.alternate_screen()
                && !screen.hide_cursor()
                && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
        );
        assert_ne!(terminal.master.get_termios().unwrap().local_flags.bits() & libc::ECHO, 0);
    }
    assert_eq!(count(&sandbox, "SELECT count(*) FROM drafts"), 3);
}

#[test]
fn it_follows_a_resize_and_the_mouse() {
    let sandbox = scanned();
    let mut terminal = open(&sandbox, &[]);
    terminal.wait_for("1 to review");
    for (cols, rows, text) in [(40_u16, 10_u16, "larger window"), (80, 24, "1 to review")] {
        terminal.parser.screen_mut().set_size(rows.try_into().unwrap(), cols.try_into().unwrap());
        terminal.master.resize(portable_pty::PtySize { rows, cols, ..Default::default() }).unwrap();
        terminal.wait_for(text);
    }
    terminal.send("\x1b[<0;18;1M").wait_for("Origin 1 of 1");
}

#[test]
fn no_color_ascii_and_the_locale_are_obeyed() {
    let sandbox = scanned();
    let mut terminal =
        Terminal::start(&sandbox.path(""), &["--ascii"], (80, 24), &[("NO_COLOR", "1"), ("LANG", "pt_BR.UTF-8")]);
    terminal.wait_for("1 a revisar").send("\r").wait_for("Secao sismica").wait_for("counts");
    assert!(terminal.received.is_ascii());
    let cells = (0..24).flat_map(|row| (0..80).map(move |column| (row, column)));
    assert!(cells.into_iter().all(|(row, column)| terminal.parser.screen().cell(row, column).unwrap().fgcolor() == vt100::Color::Default));
}

#[test]
fn traces_are_pixels_where_the_terminal_says_it_has_graphics_and_braille_where_it_is_silent() {
    let sandbox = scanned();
    for (answer, image) in [("\x1b_Gi=31;OK\x1b\\\x1b[?62c", "a=T"), ("\x1b[?62;4c", "\x1bP")] {
        let mut terminal = open(&sandbox, &["--pixels"]);
        terminal.wait_until(|terminal| has_written(terminal, "\x1b[5n")).send(&format!("{answer}\x1b[6;16;8t\x1b[0n"));
        terminal.wait_for("1 to review").received.clear();
        terminal.send("\r").wait_until(|terminal| has_written(terminal, image));
    }
    open(&sandbox, &["--pixels"]).wait_for("traces are drawn in braille").send("\r").wait_for("Record section");
}

#[test]
fn the_demo_needs_no_files_and_leaves_none() {
    let sandbox = Sandbox::new();
    let scratch = sandbox.path("");
    let mut terminal = Terminal::start(&scratch, &["demo"], (140, 40), &[("TMPDIR", scratch.to_str().unwrap())]);
    terminal.wait_for("to review").wait_for("XX.ST").send("1").wait_for("stored: labelled").send("q");
    assert!(terminal.finish());
    assert_eq!(std::fs::read_dir(scratch).unwrap().count(), 0);
}

#[test]
fn the_live_demo_shows_its_feed_and_finds_events_in_it() {
    let sandbox = Sandbox::new();
    let mut terminal = open(&sandbox, &["demo", "--live", "--speed", "200"]);
    terminal
        .wait_for("● live")
        .wait_for("to review")
        .send("W")
        .wait_for("following the feed")
        .wait_for("XX.ST01")
        .send("q");
    assert!(terminal.finish());
}

#[test]
fn what_keeps_the_console_from_opening_is_said_plainly_and_makes_no_catalog() {
    let sandbox = archive();
    assert!(sandbox.refusal(&["review", "archive"]).contains("needs a terminal"));
    assert!(sandbox.refusal(&["sacn"]).contains("did you mean abalo scan?"));
    assert!(!sandbox.path("abalo.db").exists());
    sandbox.write("keys.toml", "[queue]\nz = 'rate'\n");
    let mut terminal = open(&sandbox, &["--keymap", "keys.toml"]);
    assert!(!terminal.finish() && has_written(&terminal, "keys.toml line 2: unknown action rate"));
}
