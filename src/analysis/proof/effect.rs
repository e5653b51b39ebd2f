//! What a call into code that is not the user's may start.

use crate::base::facts::{Effect, Facts, Package};
use crate::semantic::calls::{ForeignCallee, Origin, is_data_method};
use regex::Regex;
use std::sync::LazyLock;

/// Node's modules that can reach outside the process. The others only compute.
const NODE_IO: [&str; 11] =
    ["child_process", "dgram", "dns", "fs", "http", "http2", "https", "net", "stream", "tls", "worker_threads"];
const NODE_PURE: &str = "assert async_hooks buffer console constants crypto events module os path perf_hooks process \
    querystring string_decoder timers tty url util v8 vm zlib";
const GLOBALS_WITH_IO: [&str; 8] =
    ["caches", "Deno", "EventSource", "navigator", "WebSocket", "Worker", "XMLHttpRequest", "$fetch"];
/// The tables of a request or a response, whose `set` and `delete` are no requests.
const MESSAGE_PARTS: [&str; 3] = ["cookies", "headers", "searchParams"];

/// For a callee of which nothing is known, a name is the only sign that its value may be a promise.
static REQUEST_VERB: LazyLock<Regex> = LazyLock::new(|| {
    let verbs = "send|publish|post|put|patch|insert|upsert|upload|download|save|create|update|delete|remove|enqueue|\
        add|set|get|list|find|fetch|search|query|scan|retrieve|exec|execute|run|invoke|request|batch|transact";
    Regex::new(&format!("^({verbs})($|[A-Z_])")).expect("a valid pattern")
});

/// From the least to the most that a call can leave behind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Starts {
    Nothing,
    /// It is not known, and nothing suggests that it starts work.
    Unlikely,
    /// It is not known. `needs_run` says that running it would show more than its `await` does.
    Unknown {
        is_named_as_request: bool,
        needs_run: bool,
    },
    /// A request that is sent when it is awaited.
    Lazy,
    Request,
    /// Work that a queue holds, on some platforms, until a flush.
    Buffered,
    /// Work that no `await` of the call waits for.
    Detached,
}

/// The facts of the package that the callee belongs to, if the table has any.
pub fn package_of<'f>(callee: &ForeignCallee, facts: &'f Facts) -> Option<&'f Package> {
    let Origin::Package(specifier) = callee.origin else { return None };
    facts.package(specifier)
}

/// What is known of packages.
pub struct Packages<'a> {
    pub facts: &'a Facts,
    pub is_installed: &'a dyn Fn(&str) -> bool,
}

impl Packages<'_> {
    pub fn starts(&self, callee: &ForeignCallee) -> Starts {
        let name = callee.name();
        let is_named_as_request =
            REQUEST_VERB.is_match(name) && !name.ends_with("Client") && !name.ends_with("Listener");
        let is_synchronous = callee.path.iter().any(|step| step.ends_with("Sync"));
        let is_on_message = callee.path.iter().any(|step| MESSAGE_PARTS.contains(step));
        let is_on_data = matches!(name, "isFile" | "isDirectory")
            || is_data_method(name) && (!matches!(name, "get" | "set" | "add" | "delete" | "find") || is_on_message);
        let unknown = |needs_run| match is_on_data || is_synchronous {
            true => Starts::Nothing,
            false => Starts::Unknown { is_named_as_request, needs_run },
        };
        let by_name = |needs_run| match unknown(needs_run) {
            Starts::Unknown { is_named_as_request: false, .. } => Starts::Unlikely,
            other => other,
        };
        match callee.origin {
            Origin::Package(specifier) if is_on_data && self.is_on_reply(specifier, callee) => Starts::Nothing,
            Origin::Package(specifier) => match self.in_package(specifier, callee) {
                Starts::Unknown { .. } if callee.argument.is_some() => by_name(false),
                Starts::Unknown { needs_run, .. } => unknown(needs_run),
                Starts::Detached if is_on_data || is_synchronous => Starts::Nothing,
                known => known,
            },
            Origin::Global("fetch") if !callee.path.contains(&"()") => Starts::Request,
            Origin::Global("globalThis" | "global" | "self") if callee.path == ["fetch"] => Starts::Request,
            Origin::Global(global) if GLOBALS_WITH_IO.contains(&global) || is_binding(global) => by_name(false),
            Origin::Global(_) => Starts::Nothing,
            Origin::Platform => by_name(false),
            Origin::Missing => unknown(true),
            Origin::Unknown if is_data_method(name) => Starts::Nothing,
            Origin::Unknown => by_name(true),
        }
    }

    /// Whether the callee is part of what a request gave.
    fn is_on_reply(&self, specifier: &str, callee: &ForeignCallee) -> bool {
        let calls = (0..callee.path.len()).filter(|&step| callee.path[step] == "()");
        let mut earlier = calls.map(|step| ForeignCallee { path: callee.path[..step].to_vec(), ..callee.clone() });
        earlier.any(|call| self.in_package(specifier, &call) >= Starts::Lazy)
    }

    fn in_package(&self, specifier: &str, callee: &ForeignCallee) -> Starts {
        let unknown = |needs_run| Starts::Unknown { is_named_as_request: false, needs_run };
        let module = specifier.trim_start_matches("node:");
        let root = module.split('/').next().unwrap_or(module);
        if NODE_IO.contains(&root) {
            let gives_promise = module.ends_with("/promises") || callee.path.first() == Some(&"promises");
            return if gives_promise { Starts::Request } else { Starts::Detached };
        }
        if NODE_PURE.split_whitespace().any(|pure| pure == root) {
            return if callee.path.starts_with(&["promisify", "()"]) { unknown(false) } else { Starts::Nothing };
        }
        let Some(package) = self.facts.package(specifier) else { return unknown((self.is_installed)(specifier)) };
        let refines_query = || {
            let mut earlier =
                std::iter::successors(Some(&callee.path[..]), |path| path.split_last()?.1.strip_suffix(&["()"]));
            earlier.any(|path| package.effect(path) == Effect::Lazy)
        };
        match package.effect(&callee.path) {
            _ if callee.name() == "promise" => Starts::Request,
            Effect::Computes | Effect::KeepsAlive => Starts::Nothing,
            Effect::Request if package.callback_only => Starts::Detached,
            Effect::Request => Starts::Request,
            Effect::Lazy => Starts::Lazy,
            Effect::Buffered => Starts::Buffered,
            Effect::Detached => Starts::Detached,
            Effect::Unknown if !is_data_method(callee.name()) && refines_query() => Starts::Lazy,
            Effect::Unknown => unknown(package.written.is_some() || (self.is_installed)(specifier)),
        }
    }

    pub fn takes_inert_functions(&self, callee: &ForeignCallee) -> bool {
        package_of(callee, self.facts).is_some_and(|package| package.takes_inert_functions(&callee.path))
    }

    /// Whether the callee hands what it is given to the platform, which then waits for it.
    pub fn keeps_alive(&self, callee: &ForeignCallee) -> bool {
        let effect = package_of(callee, self.facts).map(|package| package.effect(&callee.path));
        let is_after =
            callee.origin == Origin::Package("next/server") && matches!(callee.name(), "after" | "unstable_after");
        callee.name() == "waitUntil" || is_after || effect == Some(Effect::KeepsAlive)
    }
}

/// A Worker in the service-worker form gets its bindings as globals.
fn is_binding(global: &str) -> bool {
    !matches!(global, "JSON" | "URL") && !global.contains(char::is_lowercase)
}
