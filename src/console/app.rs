//! The console as a whole: input in, frames out. It touches no terminal.

use std::collections::VecDeque;

use anyhow::{Context as _, Result};
use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};

use super::frame::{CommandLine, LineOutcome, Overlay, bars, remember};
use super::input::{Action, Argument, Command, Pointer, ScreenId};
use super::jobs::{Job, Notifier};
use super::language::{self, tr};
use super::screens::{self, Screen};
use super::services::{BackgroundDetection, Files, Updates, editing, locating};
use super::state::{Context, SearchTerms};
use super::widgets::notice;
use crate::model::Time;
use crate::review::WriteResult;
use crate::workspace::Workspace;

const SMALLEST: (u16, u16) = (60, 16);
/// From this height on, messages have a line of their own instead of covering the hints.
const ROOMY_HEIGHT: u16 = 30;
const HISTORY_KEY: &str = "command-history";
const DOUBLE_CLICK_S: f64 = 0.4;

/// Input is queued, so that typing ahead does the same as typing slowly.
enum Queued {
    Input(Event),
    Command(Command),
}

pub struct App {
    pub context: Context,
    pub updates: Updates,
    files: Files,
    /// In the order of `ScreenId::ALL`.
    screens: Vec<Box<dyn Screen>>,
    overlay: Option<Overlay>,
    /// With the search from before it was opened, which cancelling brings back.
    line: Option<(CommandLine, SearchTerms)>,
    history: Vec<String>,
    queued: VecDeque<Queued>,
    tabs: Vec<(ScreenId, Rect)>,
    last_click: Option<(Position, Time)>,
    pub wants_redraw: bool,
    pub wants_to_quit: bool,
}

impl App {
    pub fn new(workspace: Workspace, background: Option<BackgroundDetection>, notifier: Notifier) -> Result<App> {
        language::choose(workspace.settings.console.language);
        let mut context = Context::new(workspace, notifier)?;
        let mut files = Files::new(&context.notifier);
        let other_agency = &context.workspace.settings.console.compare_with;
        if !other_agency.is_empty() {
            files.compare_with(other_agency.into());
        }
        Ok(App {
            updates: Updates::start(&mut context, background)?,
            files,
            screens: screens::all(&context),
            overlay: Overlay::unfinished_work(&context),
            line: None,
            history: context.session.recall(HISTORY_KEY)?.unwrap_or_default().lines().map(String::from).collect(),
            queued: VecDeque::new(),
            tabs: Vec::new(),
            last_click: None,
            wants_redraw: false,
            wants_to_quit: false,
            context,
        })
    }

    pub fn input(&mut self, event: Event) {
        let is_interrupt = matches!(event, Event::Key(key) if key.code == KeyCode::Char('c') && key.modifiers == KeyModifiers::CONTROL);
        let is_held_up = matches!(
            self.queued.front(),
            Some(Queued::Command(_) | Queued::Input(Event::Key(KeyEvent { code: KeyCode::Tab, .. })))
        );
        if is_interrupt && is_held_up {
            // The way out when a server or a disk that does not answer holds up the queue.
            self.queued.clear();
            self.context.relocation = Job::new(&self.context.notifier);
            self.context.messages.info(tr!("interrupted"));
        } else if let Event::Key(key) = event
            && key.modifiers.contains(KeyModifiers::ALT)
            && self.context.keymap.command(self.context.screen, key).is_none()
        {
            // A slow link can deliver escape and the next key together, which reads as that key with Alt.
            let keys = [KeyCode::Esc.into(), KeyEvent::new(key.code, key.modifiers - KeyModifiers::ALT)];
            self.queued.extend(keys.map(|key| Queued::Input(Event::Key(key))));
        } else {
            self.queued.push_back(Queued::Input(event));
        }
    }

    /// Takes in finished work and executes the queued input. Tells whether anything changed outside the console.
    pub fn advance(&mut self) -> bool {
        let has_changed = self.attempt(|app| app.updates.poll(&mut app.context)).unwrap_or(true);
        loop {
            self.attempt(|app| locating::finish(&mut app.context));
            self.attempt(App::update);
            let is_listing = self.line.as_mut().is_some_and(|(line, _)| line.list_files());
            match self.queued.pop_front().filter(|_| !self.wants_to_quit) {
                Some(tab @ Queued::Input(Event::Key(KeyEvent { code: KeyCode::Tab, .. }))) if is_listing => {
                    self.queued.push_front(tab);
                    return has_changed;
                }
                Some(Queued::Input(event)) => self.interpret(event),
                Some(Queued::Command(command)) if self.must_wait(&command) => {
                    self.queued.push_front(Queued::Command(command));
                    return has_changed;
                }
                Some(Queued::Command(command)) => drop(self.attempt(|app| app.execute(&command))),
                None => return has_changed,
            }
        }
    }

    /// Whether anything is under way that will change the screen.
    pub fn is_busy(&self) -> bool {
        self.context.notifier.is_busy() || !self.queued.is_empty() || !self.context.session.is_idle()
    }

    /// Draws a frame, and gives the place of the caret if there is one.
    pub fn draw(&mut self, buffer: &mut Buffer) -> Option<Position> {
        let (area, context) = (buffer.area, &mut self.context);
        if area.width < SMALLEST.0 || area.height < SMALLEST.1 {
            notice(buffer, area, tr!("The console needs a larger window, best 80×24 or more."), &context.theme);
            context.theme.finish(buffer);
            return None;
        }
        let is_roomy = area.height >= ROOMY_HEIGHT;
        let line_if = |is_shown: bool| Constraint::Length(u16::from(is_shown));
        let constraints = [
            line_if(true),
            line_if(context.screen.shows_event()),
            Constraint::Fill(1),
            line_if(is_roomy),
            line_if(true),
        ];
        let [top, event, body, message, hints] = Layout::vertical(constraints).areas(area);
        let screen = &mut self.screens[context.screen as usize];
        if let Some(pixels) = &mut context.pixels {
            pixels.is_covered = self.overlay.is_some();
        }

        self.tabs = bars::title(buffer, top, self.updates.detection_fraction(), context);
        if context.screen.shows_event() && context.draft.as_ref().is_none_or(|draft| draft.event.origin().is_none()) {
            notice(
                buffer,
                body,
                tr!("No event is open. Choose one in the queue, or start one in the monitor."),
                &context.theme,
            );
        } else {
            bars::event(buffer, event, context);
            screen.draw(buffer, body, context);
        }
        if is_roomy || context.messages.current.is_none() {
            bars::hints(buffer, hints, screen.hints(), context);
        }
        bars::message(buffer, if is_roomy { message } else { hints }, context);
        if let Some(overlay) = &mut self.overlay {
            overlay.draw(buffer, event.union(body), context);
        }
        let caret = self.line.as_ref().map(|(line, _)| line.draw(buffer, area, context));
        context.theme.finish(buffer);
        if let Some(pixels) = &mut context.pixels {
            pixels.render(buffer);
        }
        caret
    }

    /// Waits until everything is written, and gives what the analyst should know on leaving.
    pub fn close(self) -> Result<Vec<String>> {
        let drafts = self.context.session.unfinished().count();
        let receipts = self.context.session.finish();
        let stopped = self.updates.stop();
        for result in receipts {
            if let WriteResult::Failed { error, .. } = result {
                return Err(error.context(tr!("not stored")));
            }
        }
        stopped?;
        Ok(Vec::from_iter((drafts > 0).then(|| tr!("drafts kept for the next start: {}", drafts))))
    }

    fn attempt<T>(&mut self, step: impl FnOnce(&mut App) -> Result<T>) -> Option<T> {
        step(self).inspect_err(|error| self.context.messages.error(error)).ok()
    }

    fn update(&mut self) -> Result<()> {
        let context = &mut self.context;
        if context.draft.is_none()
            && let Some(first) =
                context.listing.next_to_review(None).or_else(|| context.listing.row(0).map(|event| event.id.clone()))
        {
            context.select(&first)?;
        }
        context.follow_open_event()?;
        // A screen's result must not land on a draft that a relocation is about to replace.
        if !context.relocation.is_running() {
            for (screen, id) in self.screens.iter_mut().zip(ScreenId::ALL) {
                screen.update(id == context.screen, context).unwrap_or_else(|error| context.messages.error(&error));
            }
            // A screen may have opened another event or station.
            context.follow_open_event()?;
        }
        self.files.update(context)
    }

    fn must_wait(&self, command: &Command) -> bool {
        let context = &self.context;
        match command.action {
            _ if context.relocation.is_running() && command.action.entry().waits => true,
            Action::Export | Action::ExportWaveforms => !context.session.is_idle() || self.files.is_writing(),
            Action::Quit => self.files.is_writing(),
            Action::Snap | Action::Onsets => context.seismograms.is_loading(),
            Action::NextConcern => context.checks.is_running(),
            _ => false,
        }
    }

    fn interpret(&mut self, event: Event) {
        let command = match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.key(key),
            Event::Mouse(mouse) if self.line.is_none() => self.mouse(mouse),
            Event::Paste(text) => {
                self.line.iter_mut().for_each(|(line, _)| line.paste(&text));
                None
            }
            _ => None,
        };
        if let Some(command) = command {
            self.queued.push_front(Queued::Command(command));
        }
    }

    fn key(&mut self, key: KeyEvent) -> Option<Command> {
        self.context.messages.current = None;
        if self.line.is_some() {
            return self.type_in_line(key);
        }
        let command = self.context.keymap.command(self.context.screen, key).cloned();
        if let Some(overlay) = &mut self.overlay {
            if command.as_ref().is_some_and(|command| overlay.scroll(command.action)) {
                return None;
            }
            let on_open = self.overlay.take()?.on_open;
            return match command {
                _ if key.code == KeyCode::Enter => on_open,
                // Nothing that edits goes through a page, as the analyst cannot see what it would edit.
                Some(command) if command.action == Action::CommandLine || key.modifiers == KeyModifiers::CONTROL => {
                    Some(command)
                }
                _ => None,
            };
        }
        let typed = key.code.as_char().filter(|_| (key.modifiers - KeyModifiers::SHIFT).is_empty());
        let command = typed.and_then(|typed| self.screens[self.context.screen as usize].key(typed)).or(command);
        let command = command.filter(|command| command.action.applies_to(self.context.screen))?;
        if command.is_incomplete() {
            self.ask(command.action);
            return None;
        }
        Some(command)
    }

    /// Opens the `:` line on an action, with the value in force where that is worth editing.
    fn ask(&mut self, action: Action) {
        let value = match action {
            Action::Search => self.context.listing.search().text.clone(),
            Action::Comment => {
                self.context.draft.as_ref().map_or_else(String::new, |draft| draft.event.comment.clone())
            }
            Action::NameFamily => self.context.family().map_or_else(String::new, |family| family.name.clone()),
            _ => String::new(),
        };
        self.open_line(format!("{} {value}", action.entry().name));
    }

    fn open_line(&mut self, text: String) {
        self.line = Some((CommandLine::new(text, &self.context.notifier), self.context.listing.search().clone()));
    }

    fn type_in_line(&mut self, key: KeyEvent) -> Option<Command> {
        let (mut line, earlier_search) = self.line.take()?;
        match line.key(key, &self.history, &self.context) {
            LineOutcome::Typing => {
                let text = line.text();
                if let Some(Ok(search)) = text.strip_prefix("search ").map(str::parse) {
                    self.context.listing.set_search(search);
                }
                self.line = Some((line, earlier_search));
                None
            }
            LineOutcome::Cancelled => {
                if earlier_search.text != self.context.listing.search().text {
                    self.context.listing.set_search(earlier_search);
                }
                None
            }
            LineOutcome::Entered(text) if text.trim().is_empty() => None,
            LineOutcome::Entered(text) => {
                remember(&mut self.history, text.trim());
                self.context.session.remember(HISTORY_KEY, self.history.join("\n"));
                let command: Command = self.attempt(|_| text.parse())?;
                if command.is_incomplete() && matches!(command.action.entry().argument, Argument::Choice(_)) {
                    self.ask(command.action);
                    return None;
                }
                Some(command)
            }
        }
    }

    fn mouse(&mut self, mouse: MouseEvent) -> Option<Command> {
        let (position, now) = (Position::new(mouse.column, mouse.row), self.context.now);
        let pointer = match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => match self.last_click.replace((position, now)) {
                Some((earlier, time)) if earlier == position && now.seconds_since(time) < DOUBLE_CLICK_S => {
                    Pointer::DoubleClick
                }
                _ => Pointer::Click,
            },
            MouseEventKind::Drag(MouseButton::Left) => Pointer::Drag,
            MouseEventKind::ScrollUp => Pointer::WheelUp,
            MouseEventKind::ScrollDown => Pointer::WheelDown,
            _ => return None,
        };
        if let Some(overlay) = &mut self.overlay {
            if !pointer.as_step().is_some_and(|step| overlay.scroll(step)) {
                self.overlay = None;
            }
            return None;
        }
        match self.tabs.iter().find(|(_, area)| area.contains(position)) {
            Some((screen, _)) => (pointer == Pointer::Click).then(|| Command::new(Action::Screen, screen.name())),
            None => {
                self.attempt(|app| app.screens[app.context.screen as usize].point(pointer, position, &mut app.context))?
            }
        }
    }

    fn execute(&mut self, command: &Command) -> Result<()> {
        if let Some(screen) = command.leads_to(self.context.screen) {
            self.context.screen = screen;
            self.update()?;
        }
        let context = &mut self.context;
        let screen = &mut self.screens[context.screen as usize];
        let Some(command) = &screen.intercept(command.clone(), context) else { return Ok(()) };
        let presets = &context.workspace.settings.console.filters;
        if context.filter.act(command, presets)?
            || editing::act(command, context)?
            || locating::act(command, context)?
            || self.files.act(command, context)?
        {
            return Ok(());
        }
        match command.action {
            Action::Screen | Action::NextScreen => context.screen = command.choose(&ScreenId::ALL, context.screen),
            Action::PreviousScreen => {
                context.screen = ScreenId::ALL[(context.screen as usize + 6) % ScreenId::ALL.len()]
            }
            Action::Back if context.screen != ScreenId::Queue => context.screen = ScreenId::Queue,
            Action::Help => self.overlay = Some(Overlay::help(context, screen.legend())),
            Action::Messages => self.overlay = Some(Overlay::messages(context)),
            Action::CommandLine => self.open_line(String::new()),
            Action::Redraw => self.wants_redraw = true,
            Action::Quit => self.wants_to_quit = true,
            Action::Bell => {
                self.updates.rings_bell = !self.updates.rings_bell;
                context.messages.info(if self.updates.rings_bell {
                    tr!("the bell is on")
                } else {
                    tr!("the bell is off")
                });
            }
            Action::NextEvent | Action::PreviousEvent | Action::NextUnreviewed | Action::NextDraft => {
                go_to_event(command.action, context)?
            }
            _ => screen.act(command, context)?,
        }
        Ok(())
    }
}

fn go_to_event(action: Action, context: &mut Context) -> Result<()> {
    let open = context.event_id();
    let position = open.and_then(|id| context.listing.position(id)).unwrap_or(Err(0));
    let row = |position: Option<usize>| Some(context.listing.row(position?)?.id.clone());
    let id = match action {
        Action::NextEvent => {
            row(Some(position.map_or_else(|gap| gap, |row| row + 1))).context(tr!("this is the last event"))?
        }
        Action::PreviousEvent => {
            row(position.unwrap_or_else(|gap| gap).checked_sub(1)).context(tr!("this is the first event"))?
        }
        Action::NextUnreviewed => context.listing.next_to_review(open).context(tr!("no other event awaits review"))?,
        _ => {
            let drafts = || context.session.unfinished().map(|draft| draft.id());
            let next = drafts()
                .find(|id| Some(*id) > open)
                .or_else(|| drafts().next())
                .context(tr!("there are no drafts"))?
                .clone();
            context.screen = ScreenId::Picker;
            next
        }
    };
    context.select(&id)
}
