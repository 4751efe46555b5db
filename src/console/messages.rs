//! What the console has told the analyst.

use std::collections::VecDeque;

use ratatui::style::Style;

use super::language::tr;
use super::theme::Theme;
use crate::model::{Problem, Time, printable};

const MOST_KEPT: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tone {
    Plain,
    Success,
    Warning,
    Error,
}

#[derive(Clone, Debug)]
pub struct Message {
    pub time: Time,
    pub tone: Tone,
    pub text: String,
}

impl Message {
    pub fn style(&self, theme: &Theme) -> Style {
        match self.tone {
            Tone::Plain => theme.text,
            Tone::Success => theme.good,
            Tone::Warning => theme.warning,
            Tone::Error => theme.bad.bold(),
        }
    }
}

#[derive(Default)]
pub struct Messages {
    pub log: VecDeque<Message>,
    /// Shown until the next key.
    pub current: Option<Message>,
}

impl Messages {
    /// Routine news never pushes aside a warning that the analyst has not answered with a key.
    pub fn add(&mut self, tone: Tone, text: impl AsRef<str>) {
        let message = Message { time: Time::now(), tone, text: printable(text.as_ref()).into_owned() };
        if self.current.as_ref().is_none_or(|current| current.tone <= tone.max(Tone::Success)) {
            self.current = Some(message.clone());
        }
        self.record(message);
    }

    pub fn say(&mut self, text: impl AsRef<str>) {
        self.add(Tone::Plain, text);
    }

    pub fn error(&mut self, error: &anyhow::Error) {
        self.add(Tone::Error, format!("{error:#}"));
    }

    /// Logs the problems that are not logged yet, and shows the last.
    pub fn problems(&mut self, problems: impl IntoIterator<Item = Problem>) {
        let mut count = 0;
        for text in problems.into_iter().map(|problem| printable(&problem.to_string()).into_owned()) {
            if self.log.iter().all(|known| known.text != text) {
                self.add(Tone::Warning, text);
                count += 1;
            }
        }
        if let Some(current) = self.current.as_mut().filter(|current| count > 1 && current.tone == Tone::Warning) {
            current.text = tr!("{} warnings, listed by :messages. {}", count, current.text);
        }
    }

    fn record(&mut self, message: Message) {
        if self.log.len() == MOST_KEPT {
            self.log.pop_front();
        }
        self.log.push_back(message);
    }
}
