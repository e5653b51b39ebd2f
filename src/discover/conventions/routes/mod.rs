//! Platforms on which a file's place makes it a function: Vercel, Netlify and Cloudflare Pages.

mod place;

pub use place::Route;

use super::signature::{self, SERVERS, Signature};
use super::{Candidate, Certainty, Subject};
use crate::base::handler::{Platform, Trigger, TriggerKind as Kind};
use crate::base::paths;
use crate::discover::code::Value;
use crate::discover::manifests::wrangler_config_in;
use place::{RouterStyle, has_vercel_config};
use std::path::Path;

pub const METHODS: [&str; 7] = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];

impl Route {
    pub(super) fn handlers(&self, subject: &Subject) -> Vec<Candidate> {
        let config = subject.export("config").or(subject.export("default").map(|default| default.field("config")));
        let config = config.unwrap_or(&Value::Unknown);
        self.exports(subject).into_iter().map(|export| self.candidate(subject.path(), export, config)).collect()
    }

    /// The exports that the platform calls.
    fn exports<'s>(&self, subject: &'s Subject) -> Vec<&'s str> {
        let callable = || subject.exports.iter().filter(|(_, value)| !value.is_data()).map(|(name, _)| name.as_str());
        let methods: Vec<_> = callable().filter(|name| METHODS.contains(name)).collect();
        let first_of = |names: &[&str]| Vec::from_iter(names.iter().find_map(|name| callable().find(|it| it == name)));
        let can_serve = |value: &&Value| !value.is_data() || !matches!(value.field("fetch"), Value::Unknown);
        let default = subject.export("default").filter(can_serve);
        let default_if = |is_handler: bool| Vec::from_iter(is_handler.then_some("default"));
        match self.style {
            RouterStyle::Vercel if self.is_private(subject.path()) => Vec::new(),
            RouterStyle::Vercel if !methods.is_empty() => methods,
            // A client's own `fetch(url)` may be in a folder `api` too.
            RouterStyle::Vercel if subject.export("fetch").is_some_and(|it| self.serves_requests(it)) => vec!["fetch"],
            RouterStyle::Vercel => default_if(self.is_vercel_function(subject, default)),
            RouterStyle::VercelMiddleware => default_if(default.is_some_and(|it| Signature::of(it) == Signature::Web)),
            RouterStyle::VercelServer => default_if(default.is_some_and(signature::is_server)),
            RouterStyle::Netlify if subject.export("default").is_some_and(is_netlify_object) => vec!["default"],
            RouterStyle::Netlify => first_of(&["handler", "default"]),
            RouterStyle::CloudflarePages => {
                let names = subject.exports.iter().map(|(name, _)| name.as_str());
                names.filter(|name| name.starts_with("onRequest")).collect()
            }
        }
    }

    /// For a file that gives no outline.
    pub(super) fn by_text(&self, file: &Path, text: &str) -> Option<Candidate> {
        let is_exported = |name: &&str| {
            ["function ", "const ", "exports.", "as "].iter().any(|before| text.contains(&format!("{before}{name}")))
        };
        let export = match self.style {
            RouterStyle::VercelServer => return None,
            _ if self.is_private(file) => return None,
            RouterStyle::CloudflarePages => "onRequest",
            _ if text.contains("export default") || text.contains("module.exports =") => "default",
            RouterStyle::Netlify => "handler",
            _ => METHODS.into_iter().find(is_exported)?,
        };
        Some(self.candidate(file, export, &Value::Unknown))
    }

    fn serves_requests(&self, fetch: &Value) -> bool {
        let takes_url = signature::parameters(fetch).first().is_some_and(|first| !first.contains("req"));
        Signature::of(fetch) == Signature::Web || has_vercel_config(&self.root) && !fetch.is_data() && !takes_url
    }

    /// Any project may have a folder `api`, so the export must look the part.
    fn is_vercel_function(&self, subject: &Subject, default: Option<&Value>) -> bool {
        let text = subject.module.text;
        let is_on_vercel = has_vercel_config(&self.root) || text.contains("@vercel/");
        let Some(default) = default else {
            return is_on_vercel && subject.module.imports_any(&SERVERS) && text.contains(".listen(");
        };
        if signature::is_server(default) {
            return is_on_vercel || paths::stem(subject.path()) == "index";
        }
        let parameters = signature::parameters(default).len();
        match Signature::of(default) {
            // A third parameter makes it middleware.
            Signature::Node | Signature::Web => parameters <= 2,
            _ if signature::is_router(default) => false,
            // The only data that gets here is an object with `fetch`.
            _ => default.is_data() || (is_on_vercel && parameters == 0) || text.contains("VercelRequest"),
        }
    }

    /// In `config`, Netlify takes a path or a schedule.
    fn candidate(&self, file: &Path, export: &str, config: &Value) -> Candidate {
        let platform = match self.style {
            RouterStyle::Vercel | RouterStyle::VercelMiddleware | RouterStyle::VercelServer => Platform::Vercel,
            RouterStyle::Netlify => Platform::Netlify,
            RouterStyle::CloudflarePages => Platform::Cloudflare,
        };
        // Such an app may also be one that a function in `api/` imports.
        let certainty = if self.style == RouterStyle::VercelServer { Certainty::Name } else { Certainty::Certain };
        let mut candidate = Candidate::new(file, export, platform, certainty);
        candidate.handler.triggers = vec![self.trigger(file, export, config)];
        candidate.handler.root = self.root.clone();
        if platform == Platform::Cloudflare {
            candidate.handler.bindings = wrangler_config_in(&self.root).unwrap_or_default();
        }
        candidate
    }

    fn trigger(&self, file: &Path, export: &str, config: &Value) -> Trigger {
        if !matches!(config.field("schedule"), Value::Unknown) {
            return Trigger::new(Kind::Schedule);
        }
        let named = export.trim_start_matches("onRequest");
        let method = METHODS.into_iter().find(|method| method.eq_ignore_ascii_case(named));
        let own_path = config.field("path").items().first().and_then(Value::as_text);
        Trigger::route(Kind::Http, method, own_path.or(self.url_path(file).as_deref()))
    }
}

/// Whether it has `fetch`, or a method for one of Netlify's own events, such as `deploySucceeded`.
fn is_netlify_object(value: &Value) -> bool {
    let Value::Object(object) = value else { return false };
    object.fields.iter().any(|(name, _)| {
        let event = name.strip_prefix("deploy").or(name.strip_prefix("user"));
        matches!(&**name, "fetch" | "formSubmitted") || event.is_some_and(|it| it.starts_with(char::is_uppercase))
    })
}
