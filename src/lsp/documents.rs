//! The files that the editor has open, and the projects that they belong to.

use crate::base::{input, paths};
use crate::gate::CONFIG_FILE;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b':');

struct Document {
    /// As the editor spells it, which may be through a link.
    uri: String,
    text: String,
}

pub struct Documents {
    /// The folders that the editor has opened. No file outside them is linted, since linting runs it.
    workspace: Vec<PathBuf>,
    open: BTreeMap<PathBuf, Document>,
}

impl Documents {
    /// `client` is what the editor sent with `initialize`.
    pub fn new(client: &Value) -> Self {
        let folders = client["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let mut workspace: Vec<_> =
            folders.chain([&client["rootUri"]]).filter_map(|uri| path_of(uri.as_str()?)).collect();
        if workspace.is_empty() {
            workspace.push(paths::working_dir().into());
        }
        Self { workspace, open: BTreeMap::new() }
    }

    /// Takes in a notification, and says whether it is time to lint.
    pub fn update(&mut self, method: &str, params: &Value) -> bool {
        let document = &params["textDocument"];
        let Some(uri) = document["uri"].as_str() else { return false };
        if method == "textDocument/didClose" {
            self.open.retain(|_, open| open.uri != uri);
            return true;
        }
        let Some(path) = path_of(uri) else { return false };
        let changed = params["contentChanges"].as_array().and_then(|changes| changes.last()).unwrap_or(document);
        if let Some(text) = changed["text"].as_str() {
            self.open.insert(path.clone(), Document { uri: uri.into(), text: text.into() });
        }
        match method {
            "textDocument/didOpen" | "textDocument/didSave" => true,
            // The editor has loaded what another program wrote, such as Git.
            "textDocument/didChange" => input::read_text(&path).is_ok_and(|saved| self.shows(&path, &saved)),
            _ => false,
        }
    }

    /// Whether the editor has `text` for this file, or would if it opened it.
    pub fn shows(&self, path: &Path, text: &str) -> bool {
        match self.open.get(path) {
            Some(document) => document.text.trim_start_matches('\u{feff}').lines().eq(text.lines()),
            None => input::read_text(path).is_ok_and(|saved| saved == text),
        }
    }

    /// The open files that are on disk, by the folder to lint them from: that of their settings, or else the workspace.
    pub fn by_project(&self) -> BTreeMap<PathBuf, Vec<PathBuf>> {
        let mut projects: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for file in self.open.keys().filter(|file| file.is_file() && !paths::is_package(file)) {
            let Some(top) = self.workspace.iter().filter(|top| file.starts_with(top)).max() else { continue };
            let mut above = file.ancestors().take_while(|dir| dir.starts_with(top));
            let root = above.find(|dir| dir.join(CONFIG_FILE).is_file()).unwrap_or(top);
            projects.entry(root.to_owned()).or_default().push(file.clone());
        }
        projects
    }

    pub fn uris(&self) -> Vec<String> {
        self.open.values().map(|document| document.uri.clone()).collect()
    }

    pub fn uri_of(&self, path: &Path) -> String {
        if let Some(document) = self.open.get(path) {
            return document.uri.clone();
        }
        let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED))
    }
}

/// The canonical path of a `file:` URI. The file need not be saved yet, but its folder must exist.
pub fn path_of(uri: &str) -> Option<PathBuf> {
    let path = percent_decode_str(uri.strip_prefix("file://")?).decode_utf8().ok()?;
    let path = Path::new(if cfg!(windows) { path.trim_start_matches('/') } else { &path });
    dunce::canonicalize(path).ok().or_else(|| Some(dunce::canonicalize(path.parent()?).ok()?.join(path.file_name()?)))
}
