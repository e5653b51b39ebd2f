//! From paths and manifests to a list of handlers.

mod entry;
mod manifests;
pub mod walk;

use crate::handler::{Handler, Platform};
use crate::input;
use anyhow::{Context, Result};
use regex::Regex;
use std::path::Path;

#[derive(Debug, Default)]
pub struct Query {
    /// Files, folders and `FILE#export`, as the user gave them.
    pub paths: Vec<String>,
    /// Overrides the platform of every handler.
    pub platform: Option<Platform>,
    /// Globs, relative to the working directory, of files to leave out.
    pub exclude: Vec<String>,
}

/// The handlers under the query's paths, sorted by file and export, each once.
pub fn discover(query: &Query) -> Result<Vec<Handler>> {
    let exported = Regex::new(r"(?:exports\.|export (?:const|(?:async )?function) )(handler|main)\b")?;
    let by_name = |export: &str| if export == "main" { Platform::OpenWhisk } else { Platform::Lambda };
    let mut handlers = Vec::new();
    for given in query.paths.iter().map(String::as_str).chain(query.paths.is_empty().then_some(".")) {
        let named = given.rsplit_once('#').filter(|_| !Path::new(given).exists());
        let path = named.map_or(given, |(file, _)| file);
        let path = dunce::canonicalize(path).with_context(|| format!("cannot read {path}"))?;
        let files = walk::under(&path).into_iter().filter(|file| file.aside_in.is_none() || path.is_file());
        let files: Vec<_> = files.map(|file| file.path).collect();
        let mut found: Vec<_> = files.iter().chain(&walk::around(&path)).flat_map(|f| manifests::read(f)).collect();
        found.extend(named.map(|(_, export)| Handler::new(path.clone(), export, by_name(export))));
        for file in files.iter().filter(|file| walk::is_code(file) && !walk::is_auxiliary(file)) {
            let text = input::read_text(file).unwrap_or_else(|_| input::read_ends(file));
            found.extend(
                exported.captures_iter(&text).map(|name| Handler::new(file.clone(), &name[1], by_name(&name[1]))),
            );
        }
        found.retain(|handler| handler.file.starts_with(&path) && named.is_none_or(|(_, name)| handler.export == name));
        handlers.extend(found);
    }
    handlers.sort_by(|a, b| (&a.file, &a.export).cmp(&(&b.file, &b.export)));
    handlers.dedup_by(|a, b| (&a.file, &a.export) == (&b.file, &b.export));
    handlers.iter_mut().for_each(|handler| handler.platform = query.platform.unwrap_or(handler.platform));
    Ok(handlers)
}
