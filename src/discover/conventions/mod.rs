//! The handlers that no manifest names: each platform's conventions, and plain exports.

mod firebase;
mod plain;
mod registered;
mod routes;
mod signature;
mod workers;

pub use routes::METHODS;
pub use signature::typed_trigger;
pub use workers::triggers as worker_triggers;

use super::code::{Evaluator, ModuleOutline, Modules, Unread, Value};
use super::{ANY_EXPORT, entry, walk};
use crate::base::handler::{Handler, Platform};
use crate::base::{input, paths};
use regex::Regex;
use routes::Route;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

const INFRASTRUCTURE: [&str; 6] =
    ["aws-cdk-lib", "@aws-cdk/", "@pulumi/", "cdktf", "sst/constructs", "@serverless-stack/resources"];

/// A file that has none of this is not worth parsing, unless its place makes it a route or an entry.
static PROMISING: LazyLock<Regex> = LazyLock::new(|| {
    let words = [
        r"andler\b|\bmain\b|statusCode|\.Records|[,(] ?_?(context|ctx|env)\b|async[ \w]*\( ?event\b|athParameters",
        "aws-lambda|middy|serverless-|streamifyResponse|firebase-functions|functions-framework|@azure/functions",
        r"durable-functions|addEventListener|cloudflare|export default \{",
    ];
    Regex::new(&format!("(?-u){}", words.join("|"))).expect("the pattern is valid")
});

/// How sure it is that an export is a handler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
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
    pub certainty: Certainty,
    /// The file and offset at which it is made, where several modules may export the same one.
    pub origin: Option<(PathBuf, usize)>,
}

/// A source file under examination.
struct Subject<'a> {
    module: Arc<ModuleOutline>,
    exports: Vec<(String, Value)>,
    /// Whether it may export more than `exports`.
    is_open: bool,
    /// Whether a platform would start loading its package here.
    is_entry: bool,
    evaluator: Evaluator<'a>,
}

impl Subject<'_> {
    fn path(&self) -> &Path {
        self.module.path
    }

    fn export(&self, name: &str) -> Option<&Value> {
        self.exports.iter().find(|(known, _)| known == name).map(|(_, value)| value)
    }
}

impl Candidate {
    fn new(file: &Path, export: &str, platform: Platform, certainty: Certainty) -> Self {
        Self { handler: Handler::new(file.into(), export, platform), certainty, origin: None }
    }

    /// One that is deployed with its whole package.
    fn in_package(file: &Path, export: &str, platform: Platform) -> Self {
        let mut candidate = Self::new(file, export, platform, Certainty::Certain);
        candidate.handler.root = paths::package_dir(file).unwrap_or(paths::folder(file)).into();
        candidate
    }
}

/// The handlers that `file` may hold. `given` is the path that the user named.
pub fn examine(file: &walk::FoundFile, given: &Path, modules: &Modules) -> Vec<Candidate> {
    let path = file.path.as_path();
    let route = Route::of(path, given).filter(|route| file.aside_in.as_ref().is_none_or(|dir| route.may_hold(dir)));
    if route.is_none() && path != given && (file.aside_in.is_some() || walk::is_auxiliary(path)) {
        return Vec::new();
    }
    let text = input::skim(path);
    let is_entry = entry::is_entry(path, given);
    // A file that cannot be opened has no text to tell by.
    if !(route.is_some() || is_entry || paths::stem(path) == "handler" || text.is_empty() || PROMISING.is_match(&text))
    {
        return Vec::new();
    }
    let by_text =
        || route.as_ref().and_then(|route| route.by_text(path, &text)).or_else(|| plain::by_text(path, &text));
    let found = match modules.outline(path) {
        Ok(module) if module.imports_any(&INFRASTRUCTURE) => Vec::new(),
        Ok(module) => by_outline(module, route, is_entry, modules),
        Err(Unread::Bundle) => Vec::from_iter(by_text()),
        Err(Unread::Broken(cause)) => {
            let unopened = || text.is_empty().then(|| Candidate::in_package(path, ANY_EXPORT, Platform::Lambda));
            let candidate = by_text().or_else(|| registered::by_text(path, &text)).or_else(unopened);
            let Some(mut candidate) = candidate else { return Vec::new() };
            candidate.handler.problem = Some(cause);
            vec![candidate]
        }
    };
    if !found.is_empty() && path != given && entry::is_compiled(path) { Vec::new() } else { found }
}

fn by_outline(module: Arc<ModuleOutline>, route: Option<Route>, is_entry: bool, modules: &Modules) -> Vec<Candidate> {
    let mut evaluator = Evaluator::new(modules);
    let exports = evaluator.exports(&module);
    let is_open = exports.is_open;
    let exports = exports.fields.into_iter().map(|(name, value)| (name, evaluator.unwrap_module(value))).collect();
    let mut subject = Subject { module, exports, is_open, is_entry, evaluator };
    let mut found = route.map(|route| route.handlers(&subject)).unwrap_or_default();
    found.extend(registered::handlers(&mut subject));
    found.extend(firebase::handlers(&mut subject));
    if found.is_empty() {
        found.extend(workers::handler(&mut subject));
        found.extend(plain::handlers(&mut subject));
    }
    found
}

/// The platform of an export that the user named and nothing else describes.
pub fn platform_of(file: &Path, export: &str, modules: &Modules) -> Platform {
    let mut evaluator = Evaluator::new(modules);
    let module = modules.outline(file).ok();
    let value =
        module.and_then(|module| evaluator.export(&module, export).or_else(|| evaluator.local(&module, export)));
    match value.unwrap_or_default() {
        app if workers::is_app(&app) => Platform::Cloudflare,
        app if signature::is_server(&app) => Platform::Vercel,
        other => plain::platform(export, &other),
    }
}
