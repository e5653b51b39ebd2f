//! Functions that a module registers by name: Google's Functions Framework, and Azure's v4 model.

use super::{Candidate, Subject};
use crate::base::handler::{Platform, Trigger, TriggerKind as Kind};
use crate::discover::code::Foreign;
use crate::discover::manifests::azure_trigger_kind;
use crate::discover::{ANY_EXPORT, entry};
use std::path::Path;
use std::rc::Rc;

const GOOGLE: &str = "@google-cloud/functions-framework";
const AZURE: &str = "@azure/functions";
const DURABLE: &str = "durable-functions";

pub fn handlers(subject: &mut Subject) -> Vec<Candidate> {
    // A module may register through a helper, and not import the package itself.
    let is_in_app = || {
        let package = entry::package_text(subject.path());
        package.contains(GOOGLE) || package.contains(AZURE)
    };
    if !subject.module.imports_any(&[GOOGLE, AZURE, DURABLE]) && !is_in_app() {
        return Vec::new();
    }
    let calls = subject.evaluator.foreign_calls(&subject.module, false);
    let registered = calls.iter().filter_map(|call| {
        let name = call.argument(0).as_text().filter(|_| call.arguments().len() > 1)?;
        let (platform, triggers) = match (call.package(), call.name.as_str()) {
            (GOOGLE, "http") => (Platform::Google, vec![Trigger::new(Kind::Http)]),
            (GOOGLE, "cloudEvent") => (Platform::Google, Vec::new()),
            // The extension replays these, so they may start no work of their own.
            (DURABLE, "orchestration" | "entity") => return None,
            (AZURE | DURABLE, _) if matches!(&*call.from.as_ref()?.name, "app" | "client") => {
                (Platform::Azure, azure_triggers(call, name))
            }
            _ => return None,
        };
        let mut candidate = Candidate::in_package(subject.path(), name, platform);
        candidate.handler.triggers = triggers;
        Some(candidate)
    });
    registered.collect()
}

/// Stands for whatever a file that cannot be parsed registers, so that it is not passed over in silence.
pub fn by_text(file: &Path, text: &str) -> Option<Candidate> {
    let packages = [(GOOGLE, Platform::Google), (AZURE, Platform::Azure), ("firebase-functions", Platform::Firebase)];
    let (_, platform) = packages.into_iter().find(|(package, _)| text.contains(package))?;
    Some(Candidate::in_package(file, ANY_EXPORT, platform))
}

fn azure_triggers(call: &Rc<Foreign>, name: &str) -> Vec<Trigger> {
    let options = call.argument(1);
    let route = |method| Trigger::route(Kind::Http, method, options.field("route").as_text().or(Some(name)));
    match call.name.as_str() {
        "http" => options.field("methods").items().iter().map(|method| route(method.as_text())).collect(),
        "deleteRequest" => vec![route(Some("DELETE"))],
        method @ ("get" | "post" | "put" | "patch") => vec![route(Some(method))],
        other => vec![Trigger::new(azure_trigger_kind(other)).with_detail(Some(other))],
    }
}
