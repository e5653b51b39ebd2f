//! Cloud Functions for Firebase, v1 and v2: exports that the SDK made, in groups at any depth.

use super::{Candidate, Subject};
use crate::base::handler::{Platform, Trigger, TriggerKind as Kind};
use crate::base::paths;
use crate::discover::code::{Foreign, Value};
use crate::discover::entry;
use std::rc::Rc;

const MAX_GROUP_DEPTH: usize = 4;

pub fn handlers(subject: &mut Subject) -> Vec<Candidate> {
    // Only a package's entry is followed into other modules: elsewhere that would read the whole project.
    let is_main = paths::package_dir(subject.path()).is_some_and(|dir| entry::package_main(dir) == subject.path());
    let is_whole = |name: &str| name == "default" && subject.module.exports.whole.is_some();
    let exports = subject.exports.iter().filter(|(name, value)| !is_whole(name) || value.as_foreign().is_some());
    let mut pending: Vec<_> = exports.map(|(name, value)| (name.clone(), value.clone(), 0)).collect();
    let mut found = Vec::new();
    while let Some((name, value, depth)) = pending.pop() {
        match &value {
            Value::Foreign(made) if is_function(made) => {
                let mut candidate = Candidate::in_package(subject.path(), &name, Platform::Firebase);
                candidate.handler.triggers = vec![trigger(made)];
                candidate.origin = made.call.as_ref().map(|call| (call.file.clone(), call.offset));
                found.push(candidate);
            }
            Value::Module(_) if !is_main => {}
            Value::Object(_) | Value::Module(_) if depth < MAX_GROUP_DEPTH => {
                let members = subject.evaluator.fields(&value).into_iter();
                pending.extend(members.map(|(member, value)| (format!("{name}.{member}"), value, depth + 1)));
            }
            _ => {}
        }
    }
    found
}

fn is_function(made: &Rc<Foreign>) -> bool {
    let event = ["on", "before"].iter().find_map(|prefix| made.name.strip_prefix(prefix));
    made.package().starts_with("firebase-functions")
        && made.call.is_some()
        && made.name != "onInit"
        && event.is_some_and(|event| event.starts_with(char::is_uppercase))
}

fn trigger(made: &Rc<Foreign>) -> Trigger {
    let is_of = |provider: &str| made.steps().any(|step| step.name.rsplit('/').next() == Some(provider));
    let kind = match made.name.as_str() {
        "onRequest" => Kind::Http,
        "onSchedule" | "onRun" => Kind::Schedule,
        _ if is_of("pubsub") => Kind::Pubsub,
        _ if is_of("storage") => Kind::Storage,
        _ => Kind::Other,
    };
    Trigger::new(kind).with_detail(Some(&made.name))
}
