//! The files that tell a deployment which functions there are.

mod data;
mod serverless;

use super::{entry, walk};
use crate::handler::{Handler, Platform};
use crate::{input, paths};
use anyhow::Result;
use serde_json::Value;
use std::path::Path;

/// The handlers that the file declares; none if it is no manifest.
pub fn read(path: &Path) -> Vec<Handler> {
    let manifest = Manifest { path };
    let read = match walk::name(path) {
        "serverless.yml" | "serverless.yaml" | "serverless.json" => serverless::read(&manifest),
        _ => return Vec::new(),
    };
    read.unwrap_or_else(|error| vec![manifest.unreadable(&format!("{error:#}"))])
}

struct Manifest<'a> {
    path: &'a Path,
}

impl Manifest<'_> {
    fn dir(&self) -> &Path {
        walk::folder(self.path)
    }

    fn name(&self) -> String {
        paths::display(self.path)
    }

    fn load(&self, path: &Path) -> Result<Value> {
        input::yaml::read(path)
    }

    fn unreadable(&self, cause: &str) -> Handler {
        Handler { problem: Some(cause.into()), ..Handler::new(self.path.into(), "*", Platform::Lambda) }
    }

    fn handler(&self, function: &str, root: &Path, handler: &str, platform: Platform) -> Option<Handler> {
        let (module, export) = entry::split_handler(handler);
        Some(self.export(function, root, &entry::join(root, module), export, platform))
    }

    fn export(&self, function: &str, root: &Path, module: &Path, export: &str, platform: Platform) -> Handler {
        let source = entry::source_of(module);
        let problem = source.is_none().then(|| format!("{} names a missing file for {function}", self.name()));
        let handler = Handler::new(source.unwrap_or_else(|| module.with_extension("js")), export, platform);
        Handler { root: root.into(), declared_in: Some(self.path.into()), problem, ..handler }
    }
}
