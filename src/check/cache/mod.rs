//! Results of earlier runs, kept outside the project and used while nothing that they depended on has changed.
//!
//! Only content and relative paths count, so a result holds in another checkout and after packages are installed again.

mod fingerprint;
mod inputs;
mod store;

pub use inputs::Inputs;

use super::Checked;
use super::events::Events;
use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::base::{assets, paths};
use crate::explore::{Engine, is_debugging};
use inputs::Fingerprints;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use store::Store;

pub struct Cache {
    store: Store,
    /// The programs and options, which are the same for every handler.
    setting: Value,
    fingerprints: Fingerprints,
}

#[derive(Serialize, Deserialize)]
struct CacheEntry {
    /// Its modules are relative to the working directory.
    checked: Checked,
    inputs: Inputs,
    fingerprint: String,
    /// The working directory, if the result quotes it and so holds nowhere else.
    only_in: Option<PathBuf>,
}

/// The options that bear on a result. `None` if a result depends on more than files, or its runs are to be watched.
fn deciding_options(options: &Options) -> Option<Value> {
    let Options { env, replies, facts, allow, verbose, use_cache, edited, .. } = options;
    let reaches_out = allow.net || allow.run || allow.write;
    (*use_cache && !verbose && !reaches_out && edited.is_empty() && !is_debugging())
        .then(|| json!([env, replies, facts]))
}

/// Makes each absolute path inside the project relative to the working directory.
fn make_portable(value: &mut Value, top: &Path) {
    match value {
        Value::String(text) if Path::new(text).starts_with(top) => *text = paths::display(Path::new(text)),
        Value::Array(items) => items.iter_mut().for_each(|item| make_portable(item, top)),
        Value::Object(fields) => fields.values_mut().for_each(|field| make_portable(field, top)),
        _ => {}
    }
}

/// Whether a message has an absolute path into the project, as the label of a write to a file may.
fn quotes_project(checked: &Checked) -> bool {
    let top = json!(paths::project_top(paths::working_dir()).to_string_lossy()).to_string();
    let text = serde_json::to_string(checked).unwrap_or_default();
    // `src/app/page.js` does not quote a project at `/app`.
    text.match_indices(top.trim_matches('"')).any(|(at, _)| !text[..at].ends_with(char::is_alphanumeric))
}

impl Cache {
    /// `None` if the results are not to be kept, or cannot be.
    pub fn open(engine: &Engine) -> Option<Self> {
        let options = deciding_options(engine.options)?;
        let programs = [&std::env::current_exe().ok()?, &engine.pool.node].map(|it| fingerprint::of_program(it));
        // A debug build reads its JavaScript from the checkout, so the binary does not cover it.
        let scripts = cfg!(debug_assertions).then(assets::fingerprint);
        let setting = json!([env!("CARGO_PKG_VERSION"), programs, scripts, options]);
        Some(Self { store: Store::open()?, setting, fingerprints: Fingerprints::new(engine.began) })
    }

    /// The name of a handler's entry. Its own text is part of that, so that projects and branches keep theirs apart.
    pub fn key(&self, handler: &Handler, events: &Events) -> Option<blake3::Hash> {
        let mut described = serde_json::to_value(handler).ok()?;
        make_portable(&mut described, paths::project_top(paths::working_dir()));
        let text = fingerprint::of_path(&handler.file).to_string();
        Some(blake3::hash(&serde_json::to_vec(&(&self.setting, described, text, events)).ok()?))
    }

    pub fn load(&self, key: blake3::Hash) -> Option<Checked> {
        let CacheEntry { checked, inputs, fingerprint, only_in } = self.store.read(key)?;
        let holds = only_in.is_none_or(|dir| dir == paths::working_dir())
            && self.fingerprints.at_start(&inputs)?.to_string() == fingerprint;
        holds.then(|| Checked { modules: checked.modules.iter().map(|it| paths::absolute(it)).collect(), ..checked })
    }

    pub fn keep(&self, key: blake3::Hash, checked: &Checked, inputs: Inputs) {
        let Some(fingerprint) = self.fingerprints.after_runs(&inputs) else { return };
        let modules = checked.modules.iter().map(|module| paths::display(module).into()).collect();
        let checked = Checked { modules, ..checked.clone() };
        let only_in = quotes_project(&checked).then(|| paths::working_dir().into());
        self.store.write(key, &CacheEntry { checked, inputs, fingerprint: fingerprint.to_string(), only_in });
    }
}
