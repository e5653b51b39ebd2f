//! The asynchronous sites that a handler can reach, and which of them no run has.

use super::Reachable;
use crate::handler::Handler;
use crate::report::{Coverage, Missed};
use crate::rewrite::{Call, Extent, Module, Name, ScopeKind, SiteKind, flag};
use crate::run::{Code, SiteId, TOOK};
use rustc_hash::FxHashSet;

/// Methods that start no work, whichever package's value they are called on.
const PLAIN_METHODS: &[&str] = &[
    "log",
    "info",
    "warn",
    "warning",
    "error",
    "debug",
    "trace",
    "fatal",
    "verbose",
    "silly",
    "child",
    "push",
    "forEach",
    "map",
    "filter",
    "reduce",
    "some",
    "every",
    "concat",
    "join",
    "slice",
    "splice",
    "sort",
    "includes",
    "indexOf",
    "split",
    "replace",
    "trim",
    "toString",
    "toLowerCase",
    "toUpperCase",
    "toISOString",
    "format",
    "json",
    "text",
    "redirect",
    "on",
    "once",
    "use",
];

pub struct Survey {
    pub total: usize,
    pub missed: Vec<SiteId>,
    /// Whether every call has run and every condition has gone both ways, so that other values can show no more.
    pub is_exhaustive: bool,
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
        || !PLAIN_METHODS.contains(&&*call.callee) && (call.is(flag::ERROR_FIRST) || into_package && drops_or_returns)
}

fn plain_name(name: &Name) -> Option<&str> {
    match name {
        Name::Local(name, _) | Name::Member(name) | Name::Export(name) => Some(name),
        Name::Exports => Some("default"),
        _ => None,
    }
}

/// The names of the functions that lead to asynchronous work.
struct Busy<'a>(FxHashSet<&'a str>);

impl<'a> Busy<'a> {
    fn of(code: &'a Code) -> Self {
        let mut busy = Self(FxHashSet::default());
        loop {
            let known = busy.0.len();
            code.modules.iter().rev().for_each(|(_, module)| busy.learn(module, code));
            if busy.0.len() == known {
                return busy;
            }
        }
    }

    fn learn(&mut self, module: &'a Module, code: &'a Code) {
        for site in module.sites.iter().filter(|site| site.function != 0) {
            if self.counts(&site.kind) {
                let mut outward =
                    std::iter::successors(Some(site.function), |&at| (at != 0).then(|| module.scopes[at].parent));
                outward
                    .find(|&at| !module.scopes[at].names.is_empty())
                    .into_iter()
                    .for_each(|named| self.add(module, named));
            }
        }
        for (index, alias) in module.scopes.iter().enumerate().filter(|(_, scope)| scope.kind != ScopeKind::Function) {
            let mut names = alias.mentions.iter().filter(|mention| mention.called_at.is_none()).map(|mention| {
                match &mention.name {
                    Name::Module(specifier) => code.target(module, specifier)?.as_ref()?.to_str(),
                    name => plain_name(name),
                }
            });
            if names.any(|name| name.is_some_and(|name| self.0.contains(name))) {
                self.add(module, index);
            }
        }
    }

    /// A default export goes by its module's path.
    fn add(&mut self, module: &'a Module, scope: usize) {
        let names = module.scopes[scope].names.iter().filter_map(plain_name);
        self.0.extend(names.filter_map(|name| if name == "default" { module.path.to_str() } else { Some(name) }));
    }

    fn counts(&self, kind: &SiteKind) -> bool {
        match kind {
            SiteKind::Call(call) => {
                let is_logging =
                    call.is(flag::ON_VARIABLE | flag::GLOBAL) && call.receiver.as_deref() == Some("console");
                let is_builtin =
                    call.is(flag::GLOBAL) && !matches!(call.receiver.as_deref(), Some("exports" | "module"));
                !is_logging && (is_asynchronous(call) || !is_builtin && self.0.contains(&*call.callee))
            }
            other => matches!(other, SiteKind::Await),
        }
    }
}

/// The code behind conditions whose answer is fixed, such as `require.main === module`.
fn dead_code(code: &Code, module: usize, hits: &[u8]) -> Vec<Extent> {
    let untaken = code.sites_of(module).filter_map(|(id, site)| match &site.kind {
        SiteKind::Test(question, arms) if question.constant => {
            Some(&arms[TOOK.iter().position(|&took| took == hits[id as usize])? ^ 1])
        }
        _ => None,
    });
    untaken.flat_map(|arm| arm.leads_to.iter().copied()).collect()
}

impl Survey {
    pub fn take(code: &Code, handler: &Handler, hits: &[u8]) -> Self {
        let (reachable, busy) = (Reachable::new(code, handler, hits), Busy::of(code));
        let mut survey = Self { total: 0, missed: Vec::new(), is_exhaustive: true };
        for (index, (_, module)) in code.modules.iter().enumerate() {
            let dead = dead_code(code, index, hits);
            let sites: Vec<_> = code.sites_of(index).filter(|(_, site)| reachable.has(index, site.function)).collect();
            // A site is numbered after those inside it, so going backwards meets an `await` before its call.
            let mut counted = vec![Extent::default(); module.scopes.len()];
            for &(id, site) in sites.iter().rev() {
                let bits = hits[id as usize];
                if bits == 0 && dead.iter().any(|region| region.contains(site.extent)) {
                    continue;
                }
                survey.is_exhaustive &= match &site.kind {
                    SiteKind::Test(question, _) => question.constant || bits == TOOK[0] | TOOK[1],
                    SiteKind::Call(_) | SiteKind::Await | SiteKind::Case => bits != 0,
                    _ => true,
                };
                let loads = site.call().and_then(|call| call.loads.as_ref());
                let loads_unseen_code =
                    loads.is_some_and(|name| name.starts_with('.') && !name.ends_with(".json") && bits == 0);
                let is_part = site.is(flag::AWAITED) && counted[site.function].contains(site.extent);
                if !is_part && (loads_unseen_code || busy.counts(&site.kind)) {
                    counted[site.function] = site.extent;
                    survey.total += 1;
                    survey.missed.extend((bits == 0).then_some(id));
                }
            }
        }
        survey
    }

    pub fn coverage(&self, code: &Code) -> Coverage {
        let describe = |&site: &SiteId| {
            let location = code.location(site)?;
            Some(Missed { file: location.file, line: location.line, column: location.column, text: code.quote(site) })
        };
        let mut missed: Vec<_> = self.missed.iter().filter_map(describe).collect();
        missed.sort_by(|a, b| (&a.file, a.line, a.column).cmp(&(&b.file, b.line, b.column)));
        Coverage { reached: self.total - missed.len(), total: self.total, missed }
    }
}
