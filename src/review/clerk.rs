//! The thread that writes to the catalog, in order, so that a slow disk or a lock never stalls the analyst.

use std::collections::HashMap;
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;

use anyhow::Result;

use super::Draft;
use crate::catalog::{Catalog, Change, Committed, Revision};
use crate::model::Id;

pub enum Errand {
    /// Keeps a draft, or forgets it if it has no edits.
    Keep(Arc<Draft>),
    /// Commits, and only then keeps or forgets the drafts that are left.
    Commit {
        changes: Vec<Change>,
        drafts: Vec<Arc<Draft>>,
        summary: String,
    },
    Announce(Option<Id>),
    Remember(String, String),
}

/// What became of an errand.
#[derive(Debug)]
pub enum Receipt {
    Done,
    Stored {
        summary: String,
        conflicts: Vec<(Id, String)>,
    },
    /// `events` are those of a commit that did not happen.
    Failed {
        error: anyhow::Error,
        events: Vec<Id>,
    },
}

pub struct Clerk {
    errands: mpsc::Sender<Errand>,
    receipts: mpsc::Receiver<Receipt>,
    outstanding: usize,
    thread: JoinHandle<()>,
}

impl Clerk {
    /// `wake` is called from the clerk's thread when a receipt is ready.
    pub fn start(catalog: Catalog, analyst: String, console: String, wake: impl Fn() + Send + 'static) -> Clerk {
        let (errands, inbox) = mpsc::channel();
        let (outbox, receipts) = mpsc::channel();
        let mut desk = Desk { catalog, analyst, console, own_revisions: HashMap::new() };
        let thread = std::thread::spawn(move || {
            for errand in inbox {
                // Errands are still run when nobody waits for their receipts.
                let _ = outbox.send(desk.run(errand));
                wake();
            }
        });
        Clerk { errands, receipts, outstanding: 0, thread }
    }

    pub fn send(&mut self, errand: Errand) {
        self.outstanding += usize::from(self.errands.send(errand).is_ok());
    }

    pub fn is_idle(&self) -> bool {
        self.outstanding == 0
    }

    pub fn receipts(&mut self) -> Vec<Receipt> {
        let receipts: Vec<Receipt> = self.receipts.try_iter().collect();
        self.outstanding -= receipts.len();
        receipts
    }

    /// Waits for every errand, and returns the receipts not yet taken.
    pub fn finish(self) -> Vec<Receipt> {
        drop(self.errands);
        let mut receipts: Vec<Receipt> = self.receipts.iter().collect();
        if self.thread.join().is_err() {
            receipts
                .push(Receipt::Failed { error: anyhow::anyhow!("writing to the catalog stopped"), events: Vec::new() });
        }
        receipts
    }
}

struct Desk {
    catalog: Catalog,
    analyst: String,
    console: String,
    /// A second commit may be sent before the first has its revision, and must not conflict with it.
    own_revisions: HashMap<Id, Revision>,
}

impl Desk {
    fn run(&mut self, errand: Errand) -> Receipt {
        let result = match errand {
            Errand::Keep(draft) => self.keep(&draft),
            Errand::Announce(event) => self.catalog.announce(&self.console, &self.analyst, event.as_ref()),
            Errand::Remember(key, value) => self.catalog.remember(&key, &value),
            Errand::Commit { mut changes, drafts, summary } => match self.commit(&mut changes) {
                Ok(Committed { conflicts, .. }) => match drafts.iter().try_for_each(|draft| self.keep(draft)) {
                    Ok(()) => return Receipt::Stored { summary, conflicts },
                    failure => failure,
                },
                Err(error) => {
                    return Receipt::Failed {
                        error,
                        events: changes.into_iter().map(|change| change.event.id).collect(),
                    };
                }
            },
        };
        result.map_or_else(|error| Receipt::Failed { error, events: Vec::new() }, |()| Receipt::Done)
    }

    fn commit(&mut self, changes: &mut [Change]) -> Result<Committed> {
        for change in changes.iter_mut() {
            change.based_on = change.based_on.max(self.own_revisions.get(&change.event.id).copied());
        }
        let committed = self.catalog.commit(changes, &self.analyst)?;
        self.own_revisions.extend(changes.iter().map(|change| (change.event.id.clone(), committed.revision)));
        Ok(committed)
    }

    fn keep(&mut self, draft: &Draft) -> Result<()> {
        let text = draft.has_edits().then(|| serde_json::to_string(draft)).transpose()?;
        self.catalog.save_draft(&self.analyst, draft.id(), text.as_deref())
    }
}
