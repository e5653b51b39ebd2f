//! Which sites may start or wait for work, judged from the text alone. A handler is clean only if all of them ran.

use crate::rewrite::{Call, Code, Module, Name, Scope, ScopeKind, SiteKind, flag};
use regex::Regex;
use rustc_hash::FxHashSet;
use std::sync::LazyLock;

fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("a valid pattern")
}

/// Methods that start no work, whichever package's value they are called on.
static PLAIN_METHOD: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        "(?x)^(log|info|warn|warning|error|debug|trace|fatal|verbose|silly|child
            |push|forEach|map|filter|reduce|some|every|concat|join|slice|splice|sort|includes|indexOf
            |split|replace|trim|toString|toLowerCase|toUpperCase|toISOString|format|json|text|redirect|on|once|use)$",
    )
});
static REQUEST_VERB: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        "(?x)^(send|publish|post|put|patch|insert|upsert|upload|download|save|create|update|delete|remove|enqueue|add
            |set|get|list|find|fetch|search|query|scan|retrieve|execute|invoke|request|batch|transact)($|[A-Z_])",
    )
});
/// How a variable that holds a service's client is named, when it is made in another module.
static CLIENT_NAME: LazyLock<Regex> = LazyLock::new(|| {
    pattern("(?i)(client|db|dynamo|s3|sqs|sns|ses|bucket|pool|connection|prisma|redis|api|sdk|collection|table)$")
});

/// How the tables of a request or a response are named.
static REQUEST_PART: LazyLock<Regex> = LazyLock::new(|| pattern("(?i)(cookies|cookieStore|headers|searchParams)$"));

/// Whether a call is named as a request to a service is. Its value may be used as if the `await` were there.
fn looks_like_request(call: &Call) -> bool {
    let on_client = call.package.is_some() || call.receiver.as_ref().is_some_and(|name| CLIENT_NAME.is_match(name));
    let may_give_reply = !call.is(flag::CONSTRUCTS | flag::RECEIVER | flag::GLOBAL);
    on_client && may_give_reply && !call.callee.ends_with("Sync") && REQUEST_VERB.is_match(&call.callee)
}

/// Whether a call starts or waits for work, whatever the rest of the code is.
fn is_asynchronous(call: &Call) -> bool {
    let drops_or_returns = call.is(flag::DISCARDED | flag::RETURNED | flag::TAKES_FUNCTION);
    let into_package = call.package.is_some() && !call.is(flag::CONSTRUCTS) && !call.callee.ends_with("Sync");
    call.is_reaction()
        || call.is_combinator()
        || call.is_new_promise()
        || call.is_timer()
        || matches!(&*call.callee, "fetch" | "promise" | "waitUntil")
        || call.is(flag::AWAITED | flag::KEPT) && !call.is(flag::GLOBAL) && into_package
        || (call.is(flag::ERROR_FIRST) || into_package && drops_or_returns) && !PLAIN_METHOD.is_match(&call.callee)
        || looks_like_request(call)
}

fn plain_name(name: &Name) -> Option<&str> {
    match name {
        Name::Local(name, _) | Name::Member(name) | Name::Export(name) => Some(name),
        Name::Exports => Some("default"),
        _ => None,
    }
}

/// The nearest scope with a name, from `scope` outward.
fn named_around(module: &Module, scope: usize) -> Option<&Scope> {
    let outward = std::iter::successors(Some(scope), |&at| (at != 0).then(|| module.scopes[at].parent));
    outward.map(|at| &module.scopes[at]).find(|scope| !scope.names.is_empty())
}

#[derive(Default)]
pub struct AsynchronousSites<'a> {
    /// The names of the user's functions that lead to asynchronous work.
    busy: FxHashSet<&'a str>,
}

impl<'a> AsynchronousSites<'a> {
    pub fn of(code: &'a Code) -> Self {
        let mut sites = Self::default();
        loop {
            let known = sites.busy.len();
            for (_, module) in code.modules.iter().rev() {
                sites.learn_callers(module);
                sites.learn_aliases(module, code);
            }
            if sites.busy.len() == known {
                return sites;
            }
        }
    }

    pub fn has(&self, kind: &SiteKind) -> bool {
        let SiteKind::Call(call) = kind else { return matches!(kind, SiteKind::Await) };
        let is_logging = call.is(flag::ON_VARIABLE | flag::GLOBAL) && call.receiver.as_deref() == Some("console");
        let is_builtin = call.is(flag::GLOBAL) && !matches!(call.receiver.as_deref(), Some("exports" | "module"));
        let is_on_request = call.receiver.as_ref().is_some_and(|name| REQUEST_PART.is_match(name));
        if is_on_request && !call.is(flag::AWAITED) && matches!(&*call.callee, "get" | "getAll" | "set" | "delete") {
            return false;
        }
        !is_logging && (!is_builtin && self.busy.contains(&*call.callee) || is_asynchronous(call))
    }

    fn learn_callers(&mut self, module: &'a Module) {
        for site in module.sites.iter().filter(|site| site.function != 0) {
            if self.has(&site.kind)
                && let Some(scope) = named_around(module, site.function)
            {
                self.add(module, scope);
            }
        }
    }

    /// A name that stands for a busy function, or for a module whose default export is one, is busy too.
    fn learn_aliases(&mut self, module: &'a Module, code: &'a Code) {
        let meaning = |name: &'a Name| match name {
            Name::Module(specifier) => code.target(module, specifier)?.as_ref()?.to_str(),
            name => plain_name(name),
        };
        for alias in module.scopes.iter().filter(|scope| scope.kind != ScopeKind::Function) {
            let uncalled = alias.mentions.iter().filter(|mention| mention.called_at.is_none());
            if uncalled.filter_map(|mention| meaning(&mention.name)).any(|name| self.busy.contains(name)) {
                self.add(module, alias);
            }
        }
    }

    /// A default export goes by its module's path.
    fn add(&mut self, module: &'a Module, scope: &'a Scope) {
        let names = scope.names.iter().filter_map(plain_name);
        self.busy.extend(names.filter_map(|name| if name == "default" { module.path.to_str() } else { Some(name) }));
    }
}
