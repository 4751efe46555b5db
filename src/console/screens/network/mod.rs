//! The Network screen.

use anyhow::Result;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::{Pointer, Screen};
use crate::console::actions::Command;
use crate::console::context::Context;

pub struct NetworkScreen {}

impl NetworkScreen {
    pub fn new(context: &Context) -> NetworkScreen {
        NetworkScreen {}
    }
}

impl Screen for NetworkScreen {
    fn update(&mut self, is_visible: bool, context: &mut Context) -> Result<()> {
        Ok(())
    }
    fn act(&mut self, command: &Command, context: &mut Context) -> Result<()> {
        Ok(())
    }
    fn point(&mut self, pointer: Pointer, position: Position, context: &mut Context) -> Result<Option<Command>> {
        Ok(None)
    }
    fn draw(&mut self, buffer: &mut Buffer, area: Rect, context: &mut Context) {}
    fn hints(&self) -> &[&str] {
        &[]
    }
    fn legend(&self) -> &str {
        ""
    }
}
