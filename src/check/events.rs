//! The events that the user has supplied for a handler.

use crate::base::handler::Handler;
use crate::base::options::{Event, Options};
use anyhow::Result;
use std::collections::BTreeSet;
use std::path::Path;

#[derive(Default, serde::Serialize)]
pub struct Events {
    pub given: Vec<Event>,
    /// Whether to generate one too. Events that merely lie beside a handler may be meant for its neighbour.
    pub generate: bool,
    /// What is wrong with the first file of an `events` folder that cannot be read. The handler runs without it.
    pub unreadable: Option<String>,
}

/// The folder's `event.json`, or else its `events/*.json`, if it has either.
fn samples_in(dir: &Path) -> Result<Option<Events>> {
    let mut events = Events { generate: true, ..Events::default() };
    let single = dir.join("event.json");
    if single.is_file() {
        return Ok(Some(Events { given: vec![Event::read(&single)?], ..events }));
    }
    let listed = std::fs::read_dir(dir.join("events")).into_iter().flatten().flatten().map(|entry| entry.path());
    let files: BTreeSet<_> =
        listed.filter(|file| file.extension().is_some_and(|it| it == "json") && file.is_file()).collect();
    for file in &files {
        match Event::read(file) {
            Ok(event) => events.given.push(event),
            Err(error) => _ = events.unreadable.get_or_insert(format!("{error:#}")),
        }
    }
    Ok((!files.is_empty()).then_some(events))
}

pub fn events_for(handler: &Handler, options: &Options) -> Result<Events> {
    let named = [Some(&options.events), options.events_by_handler.get(&handler.id())];
    if let Some(given) = named.into_iter().flatten().find(|events| !events.is_empty()) {
        return Ok(Events { given: given.clone(), ..Events::default() });
    }
    let beside_manifest = handler.declared_in.as_deref().and_then(Path::parent);
    let mut dirs = [handler.file.parent(), Some(&*handler.root), beside_manifest].into_iter().flatten();
    let samples = dirs.find_map(|dir| samples_in(dir).transpose()).transpose()?;
    Ok(samples.unwrap_or(Events { generate: true, ..Events::default() }))
}
