//! Exports that are handlers by their name or their signature.

use super::signature::{self, Signature};
use super::{Candidate, Evidence, Subject};
use crate::discover::code::{Closure, Value};
use crate::discover::{entry, walk};
use crate::handler::{Platform, Trigger, TriggerKind};
use crate::{input, syntax};
use regex::Regex;
use std::path::Path;
use std::sync::LazyLock;

const HANDLER_NAMES: [&str; 4] = ["handler", "lambdaHandler", "lambda_handler", "main"];

/// How people and bundlers spell such an export.
static EXPORTED: LazyLock<Regex> = LazyLock::new(|| {
    let spellings = [
        r"exports\.NAME\s*=",
        r"export\s+(?:const|let|var|function|async\s+function)\s+NAME\b",
        r"(?:export|exports\s*=)\s*\{[\w\s,:$]*\bNAME\s*[,}:(]",
        r"[{,]\s*NAME:\s*\(\)\s*=>\s*[\w$]+\s*[,}]",
        r"(?m:^)(?:async\s+)?function\s+(main)\s*\(\s*\w",
    ];
    let pattern = spellings.join("|").replace("NAME", &format!("({})", HANDLER_NAMES.join("|")));
    Regex::new(&format!("(?-u){pattern}")).expect("the pattern is valid")
});

/// Whether the file is where a platform would start loading its package.
pub fn is_entry(file: &Path, given: &Path) -> bool {
    let dir = walk::folder(file);
    let package = if walk::name(dir) == "src" { walk::folder(dir) } else { dir };
    matches!(walk::stem(file), "index" | "function" | "main" | "worker" | "_worker")
        && ([file, dir, package].contains(&given) || package.join("package.json").is_file())
}

/// For a file that gives no outline, or one whose exports only running it would show.
pub fn by_text(file: &Path, text: &str) -> Vec<Candidate> {
    let names: Vec<_> =
        EXPORTED.captures_iter(text).filter_map(|found| found.iter().skip(1).flatten().next()).collect();
    let name = HANDLER_NAMES.into_iter().find(|name| names.iter().any(|found| found.as_str() == *name));
    let name = name.or((walk::stem(file) == "handler").then_some("handler"));
    name.map(|name| Candidate::new(file, name, platform(name, &Value::Unknown), Evidence::Name)).into_iter().collect()
}

pub fn handlers(subject: &mut Subject, is_entry: bool) -> Vec<Candidate> {
    let mut exports = subject.exports.clone();
    exports.retain(|(name, value)| !value.is_data() && is_own(subject, name, value));
    // OpenWhisk looks `main` up among the file's own names too.
    let is_script = subject.module.used_within.contains("main") || subject.module.text.contains("process.argv");
    if subject.export("main").is_none() && subject.module.exports.whole.is_none() && !is_script {
        let local = subject.evaluator.local(&subject.module, "main");
        exports.extend(local.filter(|main| matches!(main, Value::Function(_))).map(|main| ("main".into(), main)));
    }
    let mut found = Vec::new();
    for (name, value) in &exports {
        let Some((platform, evidence)) = judge(subject, name, value, is_entry) else { continue };
        let mut candidate = Candidate::new(subject.path(), name, platform, evidence);
        candidate.handler.triggers.extend(match (platform, Signature::of(value)) {
            (Platform::Lambda, _) => signature::typed_trigger(&subject.module, name, value),
            (_, Signature::Node | Signature::Azure) => Some(Trigger::new(TriggerKind::Http)),
            (Platform::Google, _) => Some(Trigger::new(background_kind(value))),
            _ => None,
        });
        found.push(candidate);
    }
    let is_bundled = subject.is_open && !HANDLER_NAMES.iter().any(|name| subject.export(name).is_some());
    if is_bundled && found.is_empty() && EXPORTED.is_match(&subject.module.text) {
        found = by_text(subject.path(), &subject.module.text);
        found.retain(|candidate| candidate.handler.export != "main");
    }
    found
}

pub fn platform(name: &str, value: &Value) -> Platform {
    let is_wrapped = matches!(value, Value::Foreign(_) | Value::Function(Closure { wraps: Some(_), .. }));
    match Signature::of(value) {
        Signature::Node => Platform::Google,
        Signature::Azure => Platform::Azure,
        Signature::Lambda => Platform::Lambda,
        _ if name == "main" && !is_wrapped => Platform::OpenWhisk,
        _ => Platform::Lambda,
    }
}

/// What a barrel passes on from other modules is found where it is written.
fn is_own(subject: &Subject, name: &str, value: &Value) -> bool {
    let exports = &subject.module.exports;
    let is_listed = exports.named.iter().any(|(known, _)| known == name);
    let is_written_here = value.inner_function().is_none_or(|closure| closure.module.path == subject.path());
    let is_whole = name == "default" && !is_listed && Signature::of(value) != Signature::Azure;
    !is_whole
        && !matches!(value, Value::Module(_))
        && (is_listed || exports.whole.is_some())
        && (is_written_here || HANDLER_NAMES.contains(&name))
}

fn judge(subject: &Subject, name: &str, value: &Value, is_entry: bool) -> Option<(Platform, Evidence)> {
    let (module, signature) = (&subject.module, Signature::of(value));
    let closure = value.inner_function();
    let first = closure.and_then(|closure| closure.function.parameters.first()).map(|first| first.name.as_str());
    if HANDLER_NAMES.contains(&name) {
        let is_command = matches!(first, Some("argv" | "yargs")) || subject.export("builder").is_some();
        let is_script = name == "main"
            && (signature != Signature::Lambda && closure.is_none_or(|main| main.function.parameters.len() > 2)
                || module.used_within.contains("main") && !matches!(first, Some("params" | "event")));
        let is_component = matches!(syntax::extension(subject.path()), "jsx" | "tsx") && signature == Signature::Other;
        return (!is_command && !is_script && !is_component).then(|| (platform(name, value), Evidence::Name));
    }
    let is_evident = match signature {
        _ if module.used_within.contains(name) => false,
        Signature::Node if is_entry => {
            let is_middleware = closure.is_some_and(|closure| closure.function.parameters.len() > 2);
            return (!is_middleware && name != "default").then_some((Platform::Google, Evidence::Signature));
        }
        Signature::Background | Signature::Lambda | Signature::Event if is_entry && is_for_google(subject) => {
            return Some((Platform::Google, Evidence::Signature));
        }
        Signature::Azure if name == "default" && walk::stem(subject.path()) == "index" => {
            return Some((Platform::Azure, Evidence::Signature));
        }
        Signature::Lambda => true,
        Signature::Event if closure.is_some_and(signature::acts_as_lambda) => true,
        _ if signature::is_typed_as_lambda(module, name) => closure.is_some(),
        _ if HANDLER_NAMES.iter().any(|name| subject.export(name).is_some()) => false,
        Signature::Event => {
            (is_entry || is_among_handlers(subject.path())) && closure.is_some_and(signature::does_server_work)
        }
        _ => {
            first.is_none()
                && walk::stem(subject.path()) == "handler"
                && closure.is_some_and(signature::does_server_work)
        }
    };
    is_evident.then_some((Platform::Lambda, Evidence::Signature))
}

/// Whether the file or its folder is named for holding handlers.
fn is_among_handlers(file: &Path) -> bool {
    let names = [walk::stem(file), walk::name(walk::folder(file))];
    names.iter().any(|name| matches!(*name, "handler" | "handlers" | "lambda" | "lambdas" | "functions"))
}

fn is_for_google(subject: &Subject) -> bool {
    let package = entry::package_dir(subject.path()).and_then(|dir| input::read_text(&dir.join("package.json")).ok());
    let mentions =
        |word| subject.module.text.contains(word) || package.as_ref().is_some_and(|text| text.contains(word));
    mentions("functions-framework") || ((mentions("@google-cloud/") || mentions("Cloud Function")) && !mentions("aws-"))
}

/// The kind of a Google background function, by what it calls its event.
fn background_kind(value: &Value) -> TriggerKind {
    let first = value.inner_function().and_then(|closure| closure.function.parameters.first());
    match first.map(|first| first.name.to_lowercase()) {
        Some(name) if name.contains("message") || name.contains("pubsub") => TriggerKind::Pubsub,
        Some(name) if name == "file" || name == "object" => TriggerKind::Storage,
        _ => TriggerKind::Other,
    }
}
