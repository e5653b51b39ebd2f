//! The events that the user has supplied for a handler.

use super::{Event, Options};
use crate::handler::Handler;
use crate::{input, paths};
use anyhow::Result;
use std::path::{Path, PathBuf};

#[derive(serde::Serialize)]
pub struct Events {
    pub given: Vec<Event>,
    /// Whether to generate one too. Events that merely lie beside a handler may be meant for its neighbour.
    pub generate: bool,
}

fn samples_in(dir: &Path) -> Vec<PathBuf> {
    let single = dir.join("event.json");
    if single.is_file() {
        return vec![single];
    }
    let listed = std::fs::read_dir(dir.join("events")).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<_> =
        listed.filter(|file| file.extension().is_some_and(|it| it == "json") && file.is_file()).collect();
    files.sort();
    files
}

pub fn events_for(handler: &Handler, options: &Options) -> Result<Events> {
    let named = [Some(&options.events), options.events_by_handler.get(&handler.id())];
    if let Some(given) = named.into_iter().flatten().find(|events| !events.is_empty()) {
        return Ok(Events { given: given.clone(), generate: false });
    }
    let beside_manifest = handler.declared_in.as_deref().and_then(Path::parent);
    let dirs = [handler.file.parent(), Some(&*handler.root), beside_manifest].into_iter().flatten();
    let files = dirs.map(samples_in).find(|files| !files.is_empty()).unwrap_or_default();
    let read = |file: &PathBuf| Ok(Event { name: paths::display(file), value: input::read_event(file)? });
    Ok(Events { given: files.iter().map(read).collect::<Result<_>>()?, generate: true })
}
