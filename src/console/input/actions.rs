//! The one table of actions, which drives the keys, the `:` line, the hints, the help and the manual.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result, anyhow};

use super::screen_id::ScreenId::{self, Magnitude, Monitor, Network, Origin, Picker, Queue, Source};
use crate::console::language::tr;
use crate::earth::VelocityModel;
use crate::model::EVENT_TYPES;

/// What may follow an action's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    None,
    /// One of these words; without it, the next one.
    Cycle(&'static [&'static str]),
    /// One of these words; without it, the `:` line asks.
    Choice(&'static [&'static str]),
    /// Any text, named so in the help and with these suggestions; without it, the `:` line asks.
    Text(&'static str, &'static [&'static str]),
    /// Any text or none.
    Optional(&'static str),
}

pub struct ActionEntry {
    pub name: &'static str,
    /// Where it applies; empty for everywhere. From another screen, the `:` line goes to the first of these.
    pub screens: &'static [ScreenId],
    pub argument: Argument,
    /// It reads or changes the draft, so it waits for a relocation that is under way.
    pub waits: bool,
    pub description: &'static str,
}

macro_rules! actions {
    ($($variant:ident $name:literal $screens:expr, $argument:expr, $waits:expr, $description:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Action { $($variant),* }

        impl Action {
            pub const ALL: &[Action] = &[$(Action::$variant),*];

            pub fn entry(self) -> ActionEntry {
                use Argument::*;
                match self {$(
                    Action::$variant => ActionEntry { name: $name, screens: &$screens, argument: $argument, waits: $waits, description: $description },
                )*}
            }
        }
    };
}

const WAITS: bool = true;
const AT_ONCE: bool = false;
const PHASES: &[&str] = &["P", "S", "Pg", "Pn", "Sg", "Sn", "Lg", "Pb", "Sb", "pP", "sP"];
const SCREENS: &[&str] = &["queue", "origin", "picker", "magnitude", "source", "monitor", "network"];
const QUEUE_TERMS: &[&str] = &[
    "label:none",
    "label:good",
    "label:poor",
    "label:noise",
    "type:",
    "region:",
    "place:",
    "family:",
    "mag>",
    "confidence>",
    "score>",
    "after:",
    "before:",
];
const BULLETINS: &[&str] = &["bulletin.txt", "bulletin.xml", "bulletin.html", "bulletin.csv", "scml", "ims", "nordic"];
const QUEUE_ORDERS: &[&str] =
    &["time", "confidence", "score", "magnitude", "depth", "phases", "rms", "gap", "region", "label", "type"];

actions! {
    Label "label" [], Choice(&["good", "poor", "noise", "none"]), WAITS, "Rate the origin, store it and go to the next one to review";
    Relocate "relocate" [], None, WAITS, "Locate with the present picks; magnitudes follow";
    Repick "repick" [], Optional("[station]"), WAITS, "Pick every station anew at the predicted times, and relocate";
    TakePicks "take-picks" [], None, WAITS, "Take over the most similar event's picks by correlation, and relocate";
    NextConcern "next-concern" [], None, WAITS, "Go to the pick that most needs a look, and say why";
    Onsets "onsets" [], Optional("[LETTER]"), WAITS, "Mark the onsets near P and S with letters; typing one picks it";
    DropEpicentre "drop" [], Optional("[LAT,LON]"), WAITS, "Move the epicentre on the map, and repick from there";
    Commit "commit" [], None, WAITS, "Store the edits without rating";
    Undo "undo" [], None, WAITS, "Take back the last edit or commit";
    Redo "redo" [], None, WAITS, "Do again what was taken back";
    Discard "discard" [], None, WAITS, "Drop this event's edits";
    EventType "type" [], Text("TYPE", &EVENT_TYPES), WAITS, "Set the event type, or none";
    AcceptHint "accept-hint" [], None, WAITS, "Adopt the suggested event type";
    Comment "comment" [], Text("TEXT", &["none"]), WAITS, "Set the event's comment, or none";
    NextEvent "next-event" [], None, AT_ONCE, "Go to the next event of the queue";
    PreviousEvent "previous-event" [], None, AT_ONCE, "Go to the previous event of the queue";
    NextUnreviewed "next-unreviewed" [], None, AT_ONCE, "Go to the next event to review";
    NextDraft "next-draft" [], None, AT_ONCE, "Go to the next event with edits not stored";
    Export "export" [], Text("[FORMAT] [FILE]", BULLETINS), WAITS, "Write the reviewed events that the queue shows";
    ExportWaveforms "export-waveforms" [], Text("FILE", &[]), WAITS, "Write this event's waveforms as miniSEED";
    Screen "screen" [], Choice(SCREENS), AT_ONCE, "Go to a screen";
    NextScreen "next-screen" [], None, AT_ONCE, "Go to the next screen";
    PreviousScreen "previous-screen" [], None, AT_ONCE, "Go to the previous screen";
    Back "back" [], None, AT_ONCE, "Go back to the queue; there, clear the marks and the search";
    Help "help" [], None, AT_ONCE, "Show the keys of this screen";
    Messages "messages" [], None, AT_ONCE, "Show the earlier messages and warnings";
    CommandLine "command" [], None, AT_ONCE, "Type an action by its name";
    Bell "bell" [], None, AT_ONCE, "Switch the bell for new origins on or off";
    Redraw "redraw" [], None, AT_ONCE, "Draw the whole screen again";
    Quit "quit" [], None, WAITS, "Leave; edits not stored are kept as drafts";

    Up "up" [], None, AT_ONCE, "Move up";
    Down "down" [], None, AT_ONCE, "Move down";
    Left "left" [], None, AT_ONCE, "Move left";
    Right "right" [], None, AT_ONCE, "Move right";
    FarLeft "far-left" [], None, AT_ONCE, "Move left by a large step";
    FarRight "far-right" [], None, AT_ONCE, "Move right by a large step";
    PageUp "page-up" [], None, AT_ONCE, "Move up a page";
    PageDown "page-down" [], None, AT_ONCE, "Move down a page";
    First "first" [], None, AT_ONCE, "Go to the start";
    Last "last" [], None, AT_ONCE, "Go to the end";
    ZoomIn "zoom-in" [], None, AT_ONCE, "Zoom in";
    ZoomOut "zoom-out" [], None, AT_ONCE, "Zoom out";
    ResetView "reset-view" [], None, AT_ONCE, "Reset zoom and position";
    View "view" [], Optional("[NAME]"), AT_ONCE, "Show this screen's next view, or the named one";
    Open "open" [], None, WAITS, "Open the selection in the picker";

    Search "search" [Queue], Text("TERMS", QUEUE_TERMS), AT_ONCE, "Show only the events that match, like: mag>2 label:none minas";
    Sort "sort" [Queue], Choice(QUEUE_ORDERS), AT_ONCE, "Sort the queue; the same again reverses it";
    Mark "mark" [Queue], None, AT_ONCE, "Mark the event, to rate, type or merge several at once";
    MarkAll "mark-all" [Queue], None, AT_ONCE, "Mark every event shown, or none";
    Candidates "candidates" [Queue], None, AT_ONCE, "Show or hide the refused candidates and the smallest detections";
    ShowFamily "family" [Queue], None, AT_ONCE, "Show only this event's family, or all events again";
    Fold "fold" [Queue], Optional("[all]"), AT_ONCE, "Fold the family to one row, which is rated or typed as one, or open it";
    MarkFamily "mark-family" [Queue], None, AT_ONCE, "Mark the family's events that await review, or else all of them";
    NameFamily "name-family" [Queue], Text("NAME", &["none"]), AT_ONCE, "Name this event's family, or none";
    Merge "merge" [Queue], None, WAITS, "Merge the marked events into the one with most picks";
    Compare "compare" [Queue], Text("FILE", &["none"]), AT_ONCE, "Mark the origins that another agency's file also has";

    Toggle "toggle" [Origin, Picker, Magnitude, Source, Network], None, WAITS, "Switch the selected pick or station on or off";
    Weight "weight" [Origin, Picker], Text("0-1", &["1", "0.75", "0.5", "0.25"]), WAITS, "Set the selected pick's weight";
    Rename "phase" [Origin, Picker], Choice(PHASES), WAITS, "Rename the selected pick's phase";
    Delete "delete" [Picker, Origin, Network], None, WAITS, "Delete the selected pick or trial station";
    Depth "depth" [Origin, Picker], Text("KM|free|auto", &["auto", "free", "0", "10"]), WAITS, "Fix or free the depth, and relocate";
    Epicentre "epicentre" [Origin], Text("LAT,LON|free", &["free"]), WAITS, "Fix or free the epicentre, and relocate";
    OriginTime "origin-time" [Origin], Text("TIME|free", &["free"]), WAITS, "Fix or free the origin time, and relocate";
    Model "model" [Origin, Picker], Text("NAME|FILE", &VelocityModel::BUILT_IN_NAMES), WAITS, "Choose the velocity model, and relocate";
    Rstt "rstt" [Origin, Picker, Queue], None, WAITS, "Switch between RSTT and the 1-D model, and relocate";
    OtherSolution "other-solution" [Origin], None, WAITS, "Move an ambiguous origin to its other solution";
    OlderOrigin "older-origin" [Origin], None, WAITS, "Show the origin before this one";
    NewerOrigin "newer-origin" [Origin], None, WAITS, "Show the origin after this one";
    Prefer "prefer" [Origin, Magnitude, Source], None, WAITS, "Make the origin, magnitude or mechanism shown the preferred one";
    Split "split" [Origin], None, WAITS, "Make a new event of the picks that are switched off";
    Pan "pan" [Origin, Network], Choice(&["north", "south", "west", "east"]), AT_ONCE, "Move the map";

    Pick "pick" [Picker], Choice(PHASES), WAITS, "Set a pick at the cursor";
    PickAgain "pick-again" [Picker], None, WAITS, "Pick the last phase again, at the cursor";
    PickAndStep "pick-next" [Picker], None, WAITS, "Pick the last phase again and go to the next station";
    Nudge "nudge" [Picker], Text("left|right|SECONDS", &["left", "right"]), WAITS, "Move the pick nearest to the cursor";
    Snap "snap" [Picker], None, WAITS, "Move the cursor, and the pick under it, to the AIC onset";
    Polarity "polarity" [Picker, Source], Cycle(&["up", "down", "undecidable", "none"]), WAITS, "Set the pick's first motion";
    Onset "onset" [Picker], Cycle(&["impulsive", "emergent", "questionable", "none"]), WAITS, "Set the pick's kind of onset";
    Uncertainty "uncertainty" [Picker], Optional("[SECONDS|none]"), WAITS, "Set the pick's uncertainty, or the next preset";
    NextMark "next-mark" [Picker, Monitor], None, AT_ONCE, "Move the cursor to the next pick or predicted phase";
    PreviousMark "previous-mark" [Picker, Monitor], None, AT_ONCE, "Move the cursor to the previous pick or predicted phase";
    Station "station" [Picker, Origin, Monitor], Text("CODE", &[]), AT_ONCE, "Go to a station";
    Component "component" [Picker], Cycle(&["z", "n", "e", "auto"]), AT_ONCE, "Show one component, or P on the vertical and S on a horizontal";
    ThreeComponents "three-components" [Picker], None, AT_ONCE, "Magnify one component or all three";
    Unfiltered "unfiltered" [Picker], None, AT_ONCE, "Show or hide the unfiltered trace under the magnified one";
    Similar "similar" [Picker], Cycle(&["over", "under", "off"]), AT_ONCE, "Lay the most similar event's trace over this one or under it";
    Scale "scale" [Picker], Cycle(&["onset", "whole"]), AT_ONCE, "Scale the magnified trace to the onset at the cursor, or to all of it";
    Rotation "rotation" [Picker], Cycle(&["recorded", "zne", "zrt", "reduced"]), AT_ONCE, "Rotate the components, or reduce them to one";
    Units "units" [Picker], Cycle(&["counts", "velocity", "displacement", "wood-anderson"]), AT_ONCE, "Show counts or ground motion";
    Detector "detector" [Picker], Cycle(&["off", "sta-lta", "allen", "earle-shearer", "modified-allen", "neural"]), AT_ONCE, "Show what a detector makes of the trace";
    Filter "filter" [Picker, Queue, Monitor], Text("STRING|off|auto", &["off", "auto", "BW(4,4.5,10)", "BW_HP(3,1)"]), AT_ONCE, "Filter the traces with any filter string";
    NextFilter "next-filter" [Picker, Queue, Monitor], None, AT_ONCE, "Use the next filter preset";
    PreviousFilter "previous-filter" [Picker, Queue, Monitor], None, AT_ONCE, "Use the previous filter preset";
    ToggleFilter "toggle-filter" [Picker, Queue, Monitor], None, AT_ONCE, "Switch the filter off or on";
    GainUp "gain-up" [Picker, Monitor], None, AT_ONCE, "Make the traces taller";
    GainDown "gain-down" [Picker, Monitor], None, AT_ONCE, "Make the traces lower";
    SectionIn "section-in" [Picker], None, AT_ONCE, "Zoom the record section in";
    SectionOut "section-out" [Picker], None, AT_ONCE, "Zoom the record section out";
    Align "align" [Picker], Cycle(&["p", "s", "origin"]), AT_ONCE, "Align the record section";
    Order "order" [Picker, Origin], Cycle(&["distance", "azimuth", "residual"]), AT_ONCE, "Sort the stations";
    RowHeight "row-height" [Picker], Cycle(&["auto", "1", "2", "3"]), AT_ONCE, "Set the lines for each trace of the record section";
    Range "range" [Picker], Text("KM|all|auto", &["all", "auto"]), AT_ONCE, "Show the stations up to a distance";
    Predicted "predicted" [Picker], None, AT_ONCE, "Show or hide the predicted phases";

    GoTo "goto" [Monitor], Text("TIME", &[]), AT_ONCE, "Go to a date and time, or to a time of this day";
    NewEvent "new-event" [Monitor], None, WAITS, "Start an event at the cursor and pick it";

    Kind "kind" [Magnitude], Optional("[TYPE]"), AT_ONCE, "Show the next type of magnitude, or the named one";
    WindowStart "window-start" [Magnitude], None, WAITS, "Start the station's window at the cursor";
    WindowEnd "window-end" [Magnitude], None, WAITS, "End the station's window at the cursor";
    Peak "peak" [Magnitude], None, WAITS, "Put the station's peak, or its coda's end, at the cursor";
    Remeasure "remeasure" [Magnitude], None, WAITS, "Measure the station again, in the automatic window";

    Invert "invert" [Source], Cycle(&["polarities", "tensor", "csps", "env", "wish"]), WAITS, "Find the mechanism, in the background";
    Cancel "cancel" [Source, Network], None, AT_ONCE, "Stop the computation";
    Band "band" [Source], Text("LOW,HIGH|auto", &["auto"]), AT_ONCE, "Set the band of the inversion, in Hz";
    AllowErrors "allow-errors" [Source], Cycle(&["0", "1", "2", "3"]), AT_ONCE, "Set how many polarities may be wrong";

    Place "place" [Network], Optional("[LAT,LON]"), AT_ONCE, "Place a trial station at the cursor";
    Suggest "suggest" [Network], Optional("[N]"), AT_ONCE, "Place trial stations at the best sites";
    TrialMagnitude "magnitude" [Network], Optional("[VALUE]"), AT_ONCE, "Set the magnitude that the map is for, or the next one";
    NextStation "next-station" [Network], None, AT_ONCE, "Move the cursor to the next station";
    PreviousStation "previous-station" [Network], None, AT_ONCE, "Move the cursor to the previous station";
}

/// The commands on keys of their own that need more words than their action has.
pub const DESCRIPTIONS: &[(&str, &str)] = &[
    ("label good", "Rate it a real event, well picked; store it and go to the next to review"),
    ("label poor", "Rate it a real event with picks misplaced; store it and go on"),
    ("label noise", "Rate it no event; store it and go on"),
    ("repick station", "Pick every station anew, starting from this station's P and S alone"),
    ("fold all", "Fold every family to one row, or open them all"),
    ("screen queue", "Go to the queue of origins"),
    ("screen origin", "Go to the origin's errors, arrivals, map and history"),
    ("screen picker", "Go to the seismograms and their picks"),
    ("screen magnitude", "Go to the station magnitudes"),
    ("screen source", "Go to the mechanism"),
    ("screen monitor", "Go to the continuous data"),
    ("screen network", "Go to what the network can see"),
    ("pan north", "Move the map north"),
    ("pan south", "Move the map south"),
    ("pan west", "Move the map west"),
    ("pan east", "Move the map east"),
    ("pick P", "Set a P pick at the cursor"),
    ("pick S", "Set an S pick at the cursor"),
    ("nudge left", "Move the pick nearest to the cursor a step earlier"),
    ("nudge right", "Move the pick nearest to the cursor a step later"),
    ("component z", "Show the vertical"),
    ("component n", "Show the first horizontal"),
    ("component e", "Show the second horizontal"),
];

impl Action {
    pub fn applies_to(self, screen: ScreenId) -> bool {
        let screens = self.entry().screens;
        screens.is_empty() || screens.contains(&screen)
    }

    /// The name with what may follow it: `label good|poor|noise|none`.
    pub fn usage(self) -> String {
        let ActionEntry { name, argument, .. } = self.entry();
        match argument {
            Argument::None => name.to_owned(),
            Argument::Cycle(words) => format!("{name} [{}]", words.join("|")),
            Argument::Choice(words) => format!("{name} {}", words.join("|")),
            Argument::Text(what, _) | Argument::Optional(what) => format!("{name} {what}"),
        }
    }
}

/// An action with its argument, as a key or the `:` line gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Command {
    pub action: Action,
    /// Where the action has a list of words, one of them as the list spells it, or empty.
    pub argument: String,
}

impl Command {
    pub fn new(action: Action, argument: impl Into<String>) -> Command {
        Command { action, argument: argument.into() }
    }

    /// The screen that it is executed on, if it is given on another.
    pub fn leads_to(&self, current: ScreenId) -> Option<ScreenId> {
        let screen = match self.action {
            Action::NextConcern | Action::Onsets => Picker,
            Action::DropEpicentre if self.argument.is_empty() => Origin,
            action if action.applies_to(current) => current,
            action => action.entry().screens[0],
        };
        (screen != current).then_some(screen)
    }

    /// What it does, in English.
    pub fn description(&self) -> &'static str {
        let text = self.to_string();
        DESCRIPTIONS.iter().find(|(command, _)| *command == text).map_or(self.action.entry().description, |row| row.1)
    }

    /// Whether the `:` line must ask for the argument.
    pub fn is_incomplete(&self) -> bool {
        self.argument.is_empty() && matches!(self.action.entry().argument, Argument::Choice(_) | Argument::Text(..))
    }

    /// The value that the argument names, else the one after `current`. `values` follow the action's words.
    pub fn choose<T: Copy + PartialEq>(&self, values: &[T], current: T) -> T {
        let words = match self.action.entry().argument {
            Argument::Cycle(words) | Argument::Choice(words) => words,
            _ => &[],
        };
        let named = words.iter().position(|word| *word == self.argument);
        let next = values.iter().position(|value| *value == current).map_or(0, |index| index + 1);
        values[named.unwrap_or(next) % values.len()]
    }

    /// As `choose`, for actions whose words depend on the screen.
    pub fn choose_named<T: Copy + PartialEq>(&self, named: &[(&str, T)], current: T) -> Result<T> {
        if self.argument.is_empty() {
            let next = named.iter().position(|(_, value)| *value == current).map_or(0, |index| index + 1);
            return Ok(named[next % named.len()].1);
        }
        let words: Vec<&str> = named.iter().map(|(word, _)| *word).collect();
        Ok(named[find_word(&self.argument, &words)?].1)
    }

    pub fn number(&self) -> Result<f64> {
        let number = self.argument.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite());
        number.with_context(|| tr!("{} is not a number; write {}", self.argument, self.action.usage()))
    }
}

impl From<Action> for Command {
    fn from(action: Action) -> Command {
        Command::new(action, "")
    }
}

impl FromStr for Command {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Command> {
        let text = text.trim().trim_start_matches(':');
        let (name, argument) = text.split_once(' ').map_or((text, ""), |(name, rest)| (name, rest.trim()));
        let name = match name {
            "q" | "q!" => "quit",
            "w" => "commit",
            name => name,
        };
        let action = find_action(name)?;
        let argument = match action.entry().argument {
            _ if argument.is_empty() => "",
            Argument::None => return Err(anyhow!(tr!("nothing may follow {}", name))),
            Argument::Cycle(words) | Argument::Choice(words) => words[find_word(argument, words)?],
            Argument::Text(..) | Argument::Optional(_) => argument,
        };
        Ok(Command::new(action, argument))
    }
}

impl fmt::Display for Command {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(format!("{} {}", self.action.entry().name, self.argument).trim_end())
    }
}

fn find_action(name: &str) -> Result<Action> {
    let actions = || Action::ALL.iter().copied();
    actions().find(|action| action.entry().name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let likeness = |action: &Action| strsim::jaro_winkler(action.entry().name, name);
        let nearest = actions().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or(Action::Help);
        anyhow!(tr!("unknown action {}; did you mean {}?", name, nearest.entry().name))
    })
}

/// The word as typed, else in another case (`pg` for Pg, while pP stays apart from PP), else by its start.
fn find_word(typed: &str, words: &[&str]) -> Result<usize> {
    let starts: Vec<usize> =
        (0..words.len()).filter(|&index| words[index].starts_with(&typed.to_lowercase())).collect();
    (words.iter().position(|word| *word == typed))
        .or_else(|| words.iter().position(|word| word.eq_ignore_ascii_case(typed)))
        .or_else(|| (starts.len() == 1).then(|| starts[0]))
        .with_context(|| tr!("{} is not one of {}", typed, words.join(", ")))
}
