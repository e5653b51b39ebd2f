//! The handlers that no manifest names: each platform's conventions, and plain exports.

mod firebase;
mod plain;
mod registered;
mod routes;
mod signature;
mod workers;

pub use signature::typed_trigger;
pub use workers::triggers as worker_triggers;

use super::code::{Evaluator, Modules, Outline, Unread, Value};
use super::{entry, walk};
use crate::handler::{Handler, Platform};
use crate::input;
use regex::Regex;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

const INFRASTRUCTURE: [&str; 6] =
    ["aws-cdk-lib", "@aws-cdk/", "@pulumi/", "cdktf", "sst/constructs", "@serverless-stack/resources"];

/// A file that has none of this is not worth parsing, unless its place makes it a route or an entry.
static PROMISING: LazyLock<Regex> = LazyLock::new(|| {
    let words = [
        r"andler\b|\bmain\b|statusCode|\.Records|[,(] ?_?(context|ctx)\b|async[ \w]*\( ?event\b",
        "aws-lambda|middy|serverless-|streamifyResponse|firebase-functions|functions-framework|@azure/functions",
        r"durable-functions|addEventListener|cloudflare|export default \{",
    ];
    Regex::new(&format!("(?-u){}", words.join("|"))).expect("the pattern is valid")
});

/// How sure it is that an export is a handler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// A platform's convention or a manifest makes it one.
    Certain,
    /// It is called `handler` or `main`.
    Name,
    /// It takes what a handler takes.
    Signature,
}

#[derive(Debug)]
pub struct Candidate {
    pub handler: Handler,
    pub evidence: Evidence,
    /// The file and offset at which it is made, where several modules may export the same one.
    pub origin: Option<(PathBuf, usize)>,
}

/// A source file under examination.
struct Subject<'a> {
    module: Arc<Outline>,
    exports: Vec<(String, Value)>,
    /// Whether it may export more than `exports`.
    is_open: bool,
    evaluator: Evaluator<'a>,
}

impl Subject<'_> {
    fn path(&self) -> &Path {
        &self.module.path
    }

    fn export(&self, name: &str) -> Option<&Value> {
        self.exports.iter().find(|(known, _)| known == name).map(|(_, value)| value)
    }
}

impl Candidate {
    fn new(file: &Path, export: &str, platform: Platform, evidence: Evidence) -> Self {
        Self { handler: Handler::new(file.into(), export, platform), evidence, origin: None }
    }

    /// One that is deployed with its whole package.
    fn in_package(file: &Path, export: &str, platform: Platform) -> Self {
        let mut candidate = Self::new(file, export, platform, Evidence::Certain);
        candidate.handler.root = entry::package_dir(file).unwrap_or(walk::folder(file)).into();
        candidate
    }
}

/// `given` is the path that the user named, which counts as a project's root.
pub fn examine(file: &walk::File, given: &Path, modules: &Modules) -> Vec<Candidate> {
    let path = file.path.as_path();
    let route =
        routes::Route::of(path, given).filter(|route| file.aside_in.as_ref().is_none_or(|dir| route.may_hold(dir)));
    if route.is_none() && path != given && (file.aside_in.is_some() || walk::is_auxiliary(path)) {
        return Vec::new();
    }
    let text = input::skim(path);
    let is_entry = plain::is_entry(path, given);
    if !(route.is_some() || is_entry || walk::stem(path) == "handler" || PROMISING.is_match(&text)) {
        return Vec::new();
    }
    let mut found = match modules.outline(path) {
        Ok(module) if module.imports_any(&INFRASTRUCTURE) => Vec::new(),
        Ok(module) => by_outline(module, route, is_entry, modules),
        Err(unread) => {
            let mut found = route.map(|route| route.by_text(path, &text)).unwrap_or_default();
            found.extend(found.is_empty().then(|| plain::by_text(path, &text)).into_iter().flatten());
            if let Unread::Broken(cause) = unread {
                found.extend(found.is_empty().then(|| registered::by_text(path, &text)).flatten());
                found.iter_mut().for_each(|candidate| candidate.handler.problem = Some(cause.clone()));
            }
            found
        }
    };
    if !found.is_empty() && path != given && entry::is_compiled(path) {
        found.clear();
    }
    found
}

fn by_outline(module: Arc<Outline>, route: Option<routes::Route>, is_entry: bool, modules: &Modules) -> Vec<Candidate> {
    if let Some(found) = route.as_ref().and_then(|route| route.by_names(&module)) {
        return found;
    }
    let mut evaluator = Evaluator::new(modules);
    let exports = evaluator.exports(&module);
    let is_open = exports.is_open;
    let exports = exports.fields.into_iter().map(|(name, value)| (name, evaluator.unwrap_module(value))).collect();
    let mut subject = Subject { module, exports, is_open, evaluator };
    let mut found = route.map(|route| route.handlers(&subject)).unwrap_or_default();
    found.extend(registered::handlers(&mut subject));
    found.extend(firebase::handlers(&mut subject));
    if found.is_empty() {
        found.extend(workers::handler(&mut subject, is_entry));
        found.extend(plain::handlers(&mut subject, is_entry));
    }
    found
}

/// The platform of an export that the user named and nothing else describes.
pub fn platform_of(file: &Path, export: &str, modules: &Modules) -> Platform {
    let mut evaluator = Evaluator::new(modules);
    let module = modules.outline(file).ok();
    let value =
        module.and_then(|module| evaluator.export(&module, export).or_else(|| evaluator.local(&module, export)));
    plain::platform(export, &value.unwrap_or_default())
}
