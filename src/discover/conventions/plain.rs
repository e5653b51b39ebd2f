//! Exports that are handlers by their name or their signature.

use super::signature::{self, Signature};
use super::{Candidate, Certainty, Subject};
use crate::base::handler::{Platform, Trigger, TriggerKind};
use crate::base::paths;
use crate::discover::code::{Closure, Value};
use crate::discover::entry;
use regex::Regex;
use std::path::Path;
use std::sync::{Arc, LazyLock};

const HANDLER_NAMES: [&str; 4] = ["handler", "lambdaHandler", "lambda_handler", "main"];

/// How people and bundlers spell such an export. `START` keeps out most of what strings and comments only quote.
static EXPORTED: LazyLock<Regex> = LazyLock::new(|| {
    let spellings = [
        r"START[\w$.]*exports\.NAME\s*=",
        r"STARTexport\s+(?:const|let|var|function|async\s+function)\s+NAME\b",
        r"START(?:export|[\w$.]*exports\s*=)\s*\{[\w\s,:$]*\bNAME\s*[,}:(]",
        r"[{,]\s*NAME:\s*\(\)\s*=>\s*[\w$]+\s*[,}]",
        r"(?mR:^)(?:async\s+)?function\s+(main)\s*\(\s*\w",
    ];
    let (start, name) = (r"(?mR:^|[;,(){}=&|]|\*/)[ \t]*", format!("({})", HANDLER_NAMES.join("|")));
    let pattern = spellings.join("|").replace("START", start).replace("NAME", &name);
    Regex::new(&format!("(?-u){pattern}")).expect("the pattern is valid")
});

/// For a file that gives no outline, or one whose exports only running it would show.
pub fn by_text(file: &Path, text: &str) -> Option<Candidate> {
    let name = spelled_export(text).or((paths::stem(file) == "handler").then_some("handler"))?;
    Some(Candidate::new(file, name, platform(name, &Value::Unknown), Certainty::Name))
}

/// The first of the handlers' names that the text seems to export.
fn spelled_export(text: &str) -> Option<&'static str> {
    let found: Vec<_> = EXPORTED.captures_iter(text).filter_map(|it| it.iter().skip(1).flatten().next()).collect();
    HANDLER_NAMES.into_iter().find(|name| found.iter().any(|it| it.as_str() == *name))
}

pub fn handlers(subject: &mut Subject) -> Vec<Candidate> {
    let mut exports = subject.exports.clone();
    exports.retain(|(name, value)| !value.is_data() && is_own(subject, name, value));
    exports.extend(unexported_main(subject).map(|main| ("main".into(), main)));
    let mut found = Vec::new();
    for (name, value) in &exports {
        let Some((platform, certainty)) = judge(subject, name, value) else { continue };
        let mut candidate = Candidate::new(subject.path(), name, platform, certainty);
        candidate.handler.triggers.extend(match (platform, Signature::of(value)) {
            (Platform::Lambda, _) => signature::typed_trigger(&subject.module, name, value),
            (_, Signature::Node | Signature::Azure) => Some(Trigger::new(TriggerKind::Http)),
            (Platform::Google, _) => Some(Trigger::new(background_kind(value))),
            _ => None,
        });
        found.push(candidate);
    }
    // A bundler defines its exports in ways that are not followed.
    if found.is_empty() && subject.is_open && !exports_handler_name(subject) {
        let name = spelled_export(subject.module.text).filter(|name| *name != "main");
        found.extend(name.map(|name| Candidate::new(subject.path(), name, Platform::Lambda, Certainty::Name)));
    }
    found
}

/// OpenWhisk looks `main` up among the file's own names too. One that is exported by another name is a library's.
fn unexported_main(subject: &mut Subject) -> Option<Value> {
    let module = &subject.module;
    let is_script = module.used_within.contains("main") || module.text.contains("process.argv");
    if is_script || subject.export("main").is_some() || module.exports.whole.is_some() {
        return None;
    }
    let Value::Function(main) = subject.evaluator.local(module, "main")? else { return None };
    let is_main = |value: &Value| matches!(value, Value::Function(it) if Arc::ptr_eq(&it.function, &main.function));
    let is_exported = subject.exports.iter().any(|(_, value)| is_main(value));
    (!is_exported && main.function.parameters.len() <= 1).then_some(Value::Function(main))
}

fn exports_handler_name(subject: &Subject) -> bool {
    HANDLER_NAMES.iter().any(|name| subject.export(name).is_some())
}

pub fn platform(name: &str, value: &Value) -> Platform {
    let is_wrapped = matches!(value, Value::Foreign(_) | Value::Function(Closure { wraps: Some(_), .. }));
    match Signature::of(value) {
        Signature::Node => Platform::Google,
        Signature::Azure => Platform::Azure,
        Signature::Lambda => Platform::Lambda,
        _ if name == "main" && (!is_wrapped || signature::parameters(value) == ["params"]) => Platform::OpenWhisk,
        _ => Platform::Lambda,
    }
}

/// What a barrel passes on from other modules is found where it is written, unless the platform needs the barrel.
fn is_own(subject: &Subject, name: &str, value: &Value) -> bool {
    let exports = &subject.module.exports;
    let is_listed = exports.named.iter().any(|(known, _)| known == name);
    let is_written_here = value.inner_function().is_none_or(|closure| closure.module.path == subject.path());
    let is_whole = name == "default" && !is_listed && Signature::of(value) != Signature::Azure;
    !is_whole
        && !matches!(value, Value::Module(_))
        && (is_listed || exports.whole.is_some())
        && (is_written_here || HANDLER_NAMES.contains(&name) || (subject.is_entry && is_for_google(subject)))
}

fn judge(subject: &Subject, name: &str, value: &Value) -> Option<(Platform, Certainty)> {
    if HANDLER_NAMES.contains(&name) {
        return (!is_namesake(subject, name, value)).then(|| (platform(name, value), Certainty::Name));
    }
    if subject.module.used_within.contains(name) {
        return None;
    }
    let on_lambda = || is_for_lambda(subject, name, value).then_some(Platform::Lambda);
    Some((entry_platform(subject, name, value).or_else(on_lambda)?, Certainty::Signature))
}

/// Commands of yargs are called `handler` too, and the bodies of scripts `main`.
fn is_namesake(subject: &Subject, name: &str, value: &Value) -> bool {
    let parameters = signature::parameters(value);
    let is_run_with_arguments =
        subject.module.used_within.contains(name) && subject.module.text.contains("process.argv");
    match (Signature::of(value), name) {
        _ if is_run_as_script(subject, name) => true,
        (Signature::Lambda, _) => false,
        (Signature::Other, _) if matches!(paths::extension(subject.path()), "jsx" | "tsx") => true,
        _ if parameters.first().is_some_and(|first| first == "argv") || subject.export("builder").is_some() => true,
        (Signature::Other, _) if is_run_with_arguments && !takes_params(value) => true,
        (_, "main") if value.inner_function().is_none() => !subject.is_entry && !is_among_handlers(subject.path()),
        (_, "main") if subject.module.used_within.contains(name) => !takes_params(value),
        (_, "main") => parameters.len() > 2,
        _ => false,
    }
}

/// Whether a file that is kept with scripts or tests calls its own export as it loads.
fn is_run_as_script(subject: &Subject, name: &str) -> bool {
    let file = subject.path();
    let is_call = |line: &str| {
        let callee =
            ["await ", "void ", "module.", "exports."].iter().fold(line, |rest, it| rest.trim_start_matches(it));
        callee.strip_prefix(name).is_some_and(|rest| rest.starts_with('('))
    };
    let is_aside =
        matches!(paths::name(paths::folder(file)), "scripts" | "bin" | "tools") || paths::stem(file) == "test";
    is_aside && subject.module.text.lines().any(is_call)
}

fn takes_params(value: &Value) -> bool {
    matches!(&signature::parameters(value)[..], [only] if only == "params" || only == "event")
}

/// The platforms that call whatever a package's entry exports.
fn entry_platform(subject: &Subject, name: &str, value: &Value) -> Option<Platform> {
    if !subject.is_entry {
        return None;
    }
    let parameters = signature::parameters(value);
    let is_google = match Signature::of(value) {
        Signature::Azure => return (name == "default").then_some(Platform::Azure),
        // A third parameter makes it middleware.
        Signature::Node => parameters.len() == 2 && name != "default",
        Signature::Background if matches!(&*parameters[0], "cloudevent" | "pubsubevent" | "pubsubmessage") => true,
        Signature::Background if parameters.len() == 2 && matches!(&*parameters[0], "message" | "file") => true,
        Signature::Background | Signature::Lambda | Signature::Event => is_for_google(subject),
        Signature::Web | Signature::Other => false,
    };
    is_google.then_some(Platform::Google)
}

fn is_for_lambda(subject: &Subject, name: &str, value: &Value) -> bool {
    let (signature, file) = (Signature::of(value), subject.path());
    let Some(closure) = value.inner_function() else { return signature == Signature::Lambda };
    match signature {
        Signature::Lambda => true,
        _ if signature::is_typed_as_lambda(&subject.module, name) => true,
        // The weaker signs do not count beside an export that is plainly the handler.
        _ if exports_handler_name(subject) => false,
        Signature::Event if signature::acts_as_lambda(closure) => true,
        Signature::Event => (subject.is_entry || is_among_handlers(file)) && signature::does_server_work(closure),
        _ => {
            closure.function.parameters.is_empty()
                && paths::stem(file) == "handler"
                && signature::does_server_work(closure)
        }
    }
}

/// Whether the file or its folder is named for holding handlers.
fn is_among_handlers(file: &Path) -> bool {
    let names = [paths::stem(file), paths::name(paths::folder(file))];
    names.iter().any(|name| matches!(*name, "handler" | "handlers" | "lambda" | "lambdas" | "functions"))
}

fn is_for_google(subject: &Subject) -> bool {
    let package = entry::package_text(subject.path());
    let mentions = |word| subject.module.text.contains(word) || package.contains(word);
    mentions("functions-framework") || ((mentions("@google-cloud/") || mentions("Cloud Function")) && !mentions("aws-"))
}

/// The kind of a Google background function, by what it calls its event.
fn background_kind(value: &Value) -> TriggerKind {
    match signature::parameters(value).first() {
        Some(name) if name.contains("message") || name.contains("pubsub") => TriggerKind::Pubsub,
        Some(name) if name == "file" || name == "object" => TriggerKind::Storage,
        _ => TriggerKind::Other,
    }
}
