//! The screens. Each keeps its own view state, reads the rest from the context and executes commands.
//!
//! Each implements `Screen`. `event_map`, `readings` and `section` are views that several screens share.

mod event_map;
mod magnitude;
mod monitor;
mod network;
mod origin;
mod picker;
mod queue;
mod readings;
mod section;
mod source;

use anyhow::Result;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::input::{Command, Pointer};
use super::state::Context;

/// From this width on, a screen has room for panels side by side.
pub const WIDE: u16 = 120;

pub trait Screen {
    /// Starts the jobs that the state calls for and takes in their results. It runs often, so it must be quick.
    fn update(&mut self, is_visible: bool, context: &mut Context) -> Result<()>;

    /// The command of a key that means something else for now than the keymap says.
    fn key(&self, _: char) -> Option<Command> {
        None
    }

    /// Sees every command first, and may take it or give another, as while the epicentre is being moved.
    fn intercept(&mut self, command: Command, _: &mut Context) -> Option<Command> {
        Some(command)
    }

    /// Executes a command; one that means nothing here is ignored. An error is shown to the analyst.
    fn act(&mut self, command: &Command, context: &mut Context) -> Result<()>;

    /// Moves the selection or the cursor to the mouse, or gives the command that the mouse stands for.
    fn point(&mut self, pointer: Pointer, position: Position, context: &mut Context) -> Result<Option<Command>>;

    fn draw(&mut self, buffer: &mut Buffer, area: Rect, context: &mut Context);

    /// The commands for the hint bar, the most useful first.
    fn hints(&self) -> &[&str];

    /// What the screen's signs and views mean, for the top of its help.
    fn legend(&self) -> &str;
}

/// In the order of `ScreenId::ALL`.
pub fn all(context: &Context) -> Vec<Box<dyn Screen>> {
    vec![
        Box::new(queue::Queue::default()),
        Box::new(origin::OriginScreen::default()),
        Box::new(picker::Picker::new(context)),
        Box::new(magnitude::MagnitudeScreen::new(context)),
        Box::new(source::SourceScreen::new(context)),
        Box::new(monitor::MonitorScreen::new(context)),
        Box::new(network::NetworkScreen::new(context)),
    ]
}
