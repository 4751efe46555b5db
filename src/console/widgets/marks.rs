//! Picks and predicted phases on a seismogram: a line through the trace, and a flag above it.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};
use unicode_width::UnicodeWidthStr;

use super::panel::put;
use super::trace::cell_of;
use crate::console::drawing::{Dots, Theme};
use crate::model::{NANOS_PER_SECOND, Phase, Span, Time, Wave};

/// Where there is no room for all, later kinds come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TraceMarkKind {
    /// Of the event with that origin time, which is not the open one.
    Other {
        is_picked: bool,
        origin_time: Time,
    },
    Predicted,
    /// A pick of the similar event that is laid over the open one.
    Similar,
    /// The origin before this one had it.
    Dropped,
    Unused,
    Automatic,
    /// Automatic, and the origin before this one lacked it.
    Added,
    Manual,
    /// An onset that this key would pick.
    Lettered(char),
}

/// A pick or a predicted phase. The kinds differ in shape, and the waves in colour.
#[derive(Clone, Copy, Debug)]
pub struct TraceMark {
    pub time: Time,
    pub phase: Phase,
    pub kind: TraceMarkKind,
}

impl TraceMark {
    pub fn style(&self, theme: &Theme) -> Style {
        match (self.kind, self.phase.wave()) {
            (TraceMarkKind::Other { .. } | TraceMarkKind::Similar, _) => theme.other_event,
            (TraceMarkKind::Predicted | TraceMarkKind::Dropped | TraceMarkKind::Unused, _) => theme.faint,
            (TraceMarkKind::Added, _) => theme.good.bold(),
            (TraceMarkKind::Lettered(_), Some(Wave::S)) => theme.s_wave.reversed(),
            (TraceMarkKind::Lettered(_), _) => theme.p_wave.reversed(),
            (_, Some(Wave::S)) => theme.s_wave.bold(),
            _ => theme.p_wave.bold(),
        }
    }

    /// The phase and a sign that points at the onset, which follows it.
    pub fn flag(&self) -> String {
        let predicted = self.phase.name().to_lowercase();
        match self.kind {
            TraceMarkKind::Lettered(letter) => letter.to_string(),
            TraceMarkKind::Manual => format!("{}▶", self.phase),
            TraceMarkKind::Automatic => format!("{}▷", self.phase),
            TraceMarkKind::Similar => format!("{}≈", self.phase),
            TraceMarkKind::Added => format!("{}+", self.phase),
            TraceMarkKind::Dropped => format!("{}-", self.phase),
            TraceMarkKind::Unused => format!("{}×", self.phase),
            TraceMarkKind::Predicted => format!("{predicted}┊"),
            TraceMarkKind::Other { is_picked: true, .. } => format!("{}◇", self.phase),
            TraceMarkKind::Other { is_picked: false, .. } => format!("{predicted}◇"),
        }
    }

    /// Draws a vertical line in some rows, wherever the trace is not: solid, dashed or dotted by kind.
    pub fn draw_line(&self, dots: &mut Dots, rows: Range<i32>, span: Span, theme: &Theme) {
        let is_inked = |y: &i32| match self.kind {
            TraceMarkKind::Manual => true,
            TraceMarkKind::Automatic | TraceMarkKind::Added => y % 4 < 3,
            TraceMarkKind::Unused
            | TraceMarkKind::Dropped
            | TraceMarkKind::Similar
            | TraceMarkKind::Other { is_picked: true, .. } => y % 4 < 2,
            TraceMarkKind::Predicted | TraceMarkKind::Lettered(_) | TraceMarkKind::Other { .. } => y % 4 == 0,
        };
        // Reversed, a line of dots would be a bar that hides the trace.
        let style = self.style(theme).remove_modifier(Modifier::REVERSED);
        if span.contains(self.time) {
            let x = (self.time.seconds_since(span.start) / span.seconds() * f64::from(dots.width)) as i32;
            let free: Vec<i32> = rows.filter(is_inked).filter(|&y| y >= 0 && dots.is_free(x, y)).collect();
            free.into_iter().for_each(|y| dots.set(x, y, style));
        }
    }
}

/// A line of flags. Each ends before its onset's cell, so as not to hide it, and none covers an earlier one.
pub struct FlagLine {
    area: Rect,
    span: Span,
    taken: Vec<Range<i32>>,
}

impl FlagLine {
    pub fn new(area: Rect, span: Span) -> FlagLine {
        FlagLine { area, span, taken: Vec::new() }
    }

    /// Draws the first of the texts that has room, also for `clear_cells` after the flags to its left, and tells which.
    pub fn put(
        &mut self,
        buffer: &mut Buffer,
        time: Time,
        texts: &[String],
        clear_cells: i32,
        style: Style,
    ) -> Option<usize> {
        let onset = cell_of(time, self.span, self.area);
        let has_room = |text: &String| {
            let start = onset - text.width() as i32;
            start >= 0 && self.taken.iter().all(|other| other.end + clear_cells <= start || onset <= other.start)
        };
        let index = texts.iter().position(has_room).filter(|_| self.span.contains(time))?;
        let start = onset - texts[index].width() as i32;
        put(buffer, self.area, start, 0, &texts[index], style);
        self.taken.push(start..onset);
        Some(index)
    }

    /// A letter is a key, so it moves aside where a flag would be left out.
    fn letters(&mut self, buffer: &mut Buffer, mut letters: Vec<TraceMark>, theme: &Theme) {
        letters.retain(|mark| self.span.contains(mark.time));
        letters.sort_by_key(|mark| mark.time);
        let mut free = 0;
        for mark in letters {
            let x = (cell_of(mark.time, self.span, self.area) - 1).max(free);
            put(buffer, self.area, x, 0, &mark.flag(), mark.style(theme));
            self.taken.push(x..x + 1);
            free = x + 1;
        }
    }

    /// The marks' flags. Unless they `cover_trace`, they name the branch, and another event's names its origin time
    /// if that is not yet among the `named_events`.
    pub fn marks(
        &mut self,
        buffer: &mut Buffer,
        marks: &[TraceMark],
        cover_trace: bool,
        named_events: &mut Vec<Time>,
        theme: &Theme,
    ) {
        let (letters, mut marks): (Vec<TraceMark>, Vec<TraceMark>) =
            marks.iter().partition(|mark| matches!(mark.kind, TraceMarkKind::Lettered(_)));
        self.letters(buffer, letters, theme);
        marks.sort_by_key(|mark| std::cmp::Reverse(mark.kind));
        for mark in marks {
            let short = TraceMark { phase: mark.phase.wave().map_or(mark.phase, Into::into), ..mark }.flag();
            let (texts, event) = match mark.kind {
                TraceMarkKind::Other { origin_time, .. } => (
                    vec![format!("{} {short}", origin_time.floor(NANOS_PER_SECOND).clock(0)), short],
                    Some(origin_time),
                ),
                TraceMarkKind::Predicted | TraceMarkKind::Dropped => (vec![mark.flag(), short], None),
                _ => (vec![mark.flag(), short.clone(), short.chars().take(1).collect()], None),
            };
            let is_brief = cover_trace || event.is_some_and(|event| named_events.contains(&event));
            if self.put(buffer, mark.time, &texts[usize::from(is_brief)..], 0, mark.style(theme)) == Some(0)
                && !is_brief
            {
                named_events.extend(event);
            }
        }
    }
}
