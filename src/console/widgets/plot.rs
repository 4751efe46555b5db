//! Points and curves between two labelled axes.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

use super::axis::{draw_marks, ticks};
use super::panel::put;
use crate::console::drawing::{Dots, Theme};

/// The least and the greatest value of an axis.
pub type Range = (f64, f64);

/// The range of some values with a margin, and at least `least_width` wide.
pub fn range_of(values: impl IntoIterator<Item = f64>, least_width: f64) -> Range {
    let finite = values.into_iter().filter(|value| value.is_finite());
    let (low, high) =
        finite.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 0.0));
    let half = ((high - low) * 0.55).max(least_width / 2.0);
    ((low + high) / 2.0 - half, (low + high) / 2.0 + half)
}

/// Name the quantities and their units in the panel's title. Symbols are drawn over curves.
pub struct Plot {
    pub inside: Rect,
    x: Range,
    y: Range,
    dots: Dots,
    symbols: Vec<(i32, i32, String, Style)>,
}

impl Plot {
    /// Draws the axes.
    pub fn new(buffer: &mut Buffer, area: Rect, x: Range, y: Range, theme: &Theme) -> Plot {
        let plot = Plot::with_y_axis(buffer, area, x, y, theme);
        let x_ticks = ticks(x.0, x.1, f64::from(plot.inside.width) / 7.0).into_iter();
        draw_marks(
            buffer,
            plot.x_axis(),
            x_ticks.map(|(value, text)| ((value - x.0) / (x.1 - x.0), text)),
            theme.frame,
        );
        plot
    }

    /// Leaves `x_axis` to the caller.
    pub fn with_y_axis(buffer: &mut Buffer, area: Rect, x: Range, y: Range, theme: &Theme) -> Plot {
        let rows = area.height.saturating_sub(1);
        let y_ticks = ticks(y.0, y.1, f64::from(rows) / 1.5);
        let margin = (y_ticks.iter().map(|(_, text)| text.len() as u16).max().unwrap_or(0) + 2).min(area.width);
        let inside = Rect::new(area.x + margin, area.y, area.width - margin, rows);
        let plot = Plot { inside, x, y, dots: Dots::new(inside), symbols: Vec::new() };
        for row in 0..rows {
            put(buffer, area, i32::from(margin) - 1, i32::from(row), "│", theme.frame);
        }
        for (value, text) in y_ticks {
            let label = format!("{text:>0$}┤", usize::from(margin.max(1) - 1));
            put(buffer, area, 0, plot.cell_of(x.0, value).1, &label, theme.frame);
        }
        plot
    }

    /// The line under the plot.
    pub fn x_axis(&self) -> Rect {
        Rect { y: self.inside.bottom(), height: self.inside.height.min(1), ..self.inside }
    }

    /// The column and line of a point, within `inside`.
    pub fn cell_of(&self, x: f64, y: f64) -> (i32, i32) {
        let (x, y) = self.to_dots((x, y));
        ((x + 0.5) as i32 / 2, (y + 0.5) as i32 / 4)
    }

    pub fn curve(&mut self, points: impl IntoIterator<Item = (f64, f64)>, style: Style) {
        let points: Vec<(f64, f64)> = points.into_iter().map(|point| self.to_dots(point)).collect();
        self.dots.polyline(points, style);
    }

    /// A horizontal line across the plot.
    pub fn level(&mut self, y: f64, style: Style) {
        self.curve([(self.x.0, y), (self.x.1, y)], style);
    }

    /// A character, or a few, starting at a point. One beyond the range stands at the edge, with an arrow and its value.
    pub fn symbol(&mut self, x: f64, y: f64, text: &str, style: Style) {
        let beyond = |value: f64, (low, high): Range, [under, over]: [char; 2]| {
            let arrow = if value < low { Some(under) } else { (value > high).then_some(over) };
            arrow.map_or_else(String::new, |arrow| format!("{arrow}{value:.*}", usize::from(value.abs() < 99.95)))
        };
        let text = format!("{text}{}{}", beyond(y, self.y, ['↓', '↑']), beyond(x, self.x, ['←', '→']));
        let (column, line) = self.cell_of(x.max(self.x.0).min(self.x.1), y.max(self.y.0).min(self.y.1));
        self.symbols.push((column.min(i32::from(self.inside.width) - text.width() as i32), line, text, style));
    }

    pub fn render(self, buffer: &mut Buffer) {
        self.dots.render(buffer);
        for (column, line, text, style) in self.symbols {
            put(buffer, self.inside, column, line, &text, style);
        }
    }

    fn to_dots(&self, (x, y): (f64, f64)) -> (f64, f64) {
        let (right, down) = ((x - self.x.0) / (self.x.1 - self.x.0), (self.y.1 - y) / (self.y.1 - self.y.0));
        (right * f64::from(self.dots.width - 1), down * f64::from(self.dots.height - 1))
    }
}
