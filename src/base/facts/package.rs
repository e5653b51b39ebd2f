//! What is known of one package: its row, with the patterns worked out and those of the row that it is like.

use super::pattern::{self, Lists};
use super::row::{Row, WhyReplaced, Words};
use serde::Serialize;
use serde_json::Value;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use ts_rs::TS;

/// The key of a row under which a call is listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub enum CallKind {
    /// A broader pattern matches it by accident.
    Unsure,
    Sync,
    Computes,
    Setup,
    Flush,
    Request,
    Lazy,
    KeepAlive,
    Detached,
    Buffered,
}

/// What a call means for the work that is pending.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The row does not name it.
    Unknown,
    /// It does no I/O.
    Computes,
    /// It starts at once, and is complete once awaited.
    Request,
    /// It is sent when it is awaited, and is then complete.
    Lazy,
    /// It starts at once and gives no promise, so only its callback waits for it.
    Detached,
    /// It is queued until one of [`Package::flushes`] is awaited.
    Buffered,
    /// The function is kept alive for the promise or the function that it is given.
    KeepsAlive,
}

impl Effect {
    /// Whether work may still be pending once the call has been awaited.
    pub fn outlives_await(self) -> bool {
        matches!(self, Self::Detached | Self::Buffered)
    }
}

#[derive(Clone, Debug, Default, Serialize, TS)]
#[serde(rename_all = "camelCase")]
#[ts(rename = "PackageFacts")]
pub struct Package {
    /// Its name in findings.
    pub title: Option<String>,
    /// The module of instrument/packages that stands in for it.
    pub written: Option<String>,
    /// The export of instrument/packages/scripts that has what data cannot say.
    pub script: Option<String>,
    pub replaced: Option<WhyReplaced>,
    /// It does no I/O and keeps no state, so one copy can serve every run.
    pub pure: bool,
    /// It does no I/O, but for the calls that the row names.
    pub local: bool,
    pub service: bool,
    pub connection: bool,
    pub hooks: bool,
    pub plugins: bool,
    pub callback_only: bool,
    pub lazy_templates: bool,
    pub lazy_classes: Vec<String>,
    pub promise_field: Option<String>,
    pub buffers_on: Vec<String>,
    /// The methods that send what is buffered, the best first.
    pub flushes: Vec<String>,
    /// The first glob that matches decides, here and in the lists below.
    calls: Vec<(String, CallKind)>,
    /// The calls that begin a request which no `await` sends, each with the method that does.
    #[serde(skip)]
    drafts: Vec<(String, String)>,
    #[ts(type = "[string, unknown][]")]
    returns: Vec<(String, Value)>,
    #[ts(type = "[string, unknown][]")]
    resolves: Vec<(String, Value)>,
    #[ts(type = "unknown")]
    failure: Option<Value>,
    /// By the names of the methods that register a listener, the body of a request that makes the package call it.
    #[ts(type = "Record<string, object>")]
    messages: BTreeMap<String, Value>,
    #[ts(type = "Record<string, string>")]
    message_headers: BTreeMap<String, String>,
    runs: Vec<String>,
    opaque: Vec<String>,
    inert: Vec<String>,
    checks: Vec<String>,
    enables: Vec<String>,
    flushes_after: Vec<String>,
    ordered: Vec<String>,
    interrupts: Vec<String>,
}

/// The row's own entries win over the inherited ones that are no more specific.
fn ranked<T>(own: impl Iterator<Item = (String, T)>, inherited: Vec<(String, T)>) -> Vec<(String, T)> {
    let mut all: Vec<_> = own.chain(inherited).collect();
    all.sort_by_cached_key(|(glob, _)| Reverse(pattern::specificity(glob)));
    all
}

impl Package {
    pub(super) fn new(row: &Row, like: Option<&Self>, lists: &Lists) -> Self {
        let base = like.cloned().unwrap_or_default();
        let expand = |words: &Words| words.iter().flat_map(|text| pattern::globs(text, lists)).collect::<Vec<_>>();
        let globs = |words: &Words, inherited: Vec<String>| [expand(words), inherited].concat();
        let names = |words: &Words, inherited| words.iter().map(str::to_owned).chain(inherited).collect();
        let shapes = |table: &BTreeMap<String, Value>| -> Vec<_> {
            let each = |(key, shape): (&String, &Value)| {
                expand(&Words::Text(key.clone())).into_iter().map(|glob| (glob, shape.clone())).collect::<Vec<_>>()
            };
            table.iter().flat_map(each).collect()
        };
        let kinds = [
            (&row.sync, CallKind::Sync),
            (&row.flush, CallKind::Flush),
            (&row.setup, CallKind::Setup),
            (&row.buffered, CallKind::Buffered),
            (&row.detached, CallKind::Detached),
            (&row.keep_alive, CallKind::KeepAlive),
            (&row.computes, CallKind::Computes),
            (&row.lazy, CallKind::Lazy),
            (&row.request, CallKind::Request),
            (&row.unsure, CallKind::Unsure),
        ];
        let calls = kinds.into_iter().flat_map(|(words, kind)| expand(words).into_iter().map(move |glob| (glob, kind)));
        let drafts =
            row.drafts.iter().flat_map(|(sender, words)| expand(words).into_iter().map(|glob| (glob, sender.clone())));
        let flushes = expand(&row.flush).iter().map(|glob| pattern::last_step(glob).to_owned()).collect::<Vec<_>>();
        Self {
            title: row.title.clone().or(base.title),
            written: row.written.clone().or(base.written),
            script: row.script.clone().or(base.script),
            replaced: row.replaced.or(base.replaced),
            pure: row.pure,
            local: row.pure || row.local || base.local,
            service: row.service || base.service,
            connection: row.connection || base.connection,
            hooks: row.hooks || base.hooks,
            plugins: row.plugins || base.plugins,
            callback_only: row.callback_only || base.callback_only,
            lazy_templates: row.lazy_templates || base.lazy_templates,
            lazy_classes: names(&row.lazy_classes, base.lazy_classes),
            promise_field: row.promise_field.clone().or(base.promise_field),
            buffers_on: names(&row.buffers_on, base.buffers_on),
            flushes: flushes.into_iter().filter(|name| !name.contains('*')).chain(base.flushes).collect(),
            calls: ranked(calls, base.calls),
            drafts: ranked(drafts, base.drafts),
            returns: ranked(shapes(&row.returns).into_iter(), base.returns),
            resolves: ranked(shapes(&row.resolves).into_iter(), base.resolves),
            failure: row.failure.clone().or(base.failure),
            messages: base.messages.into_iter().chain(row.messages.clone()).collect(),
            message_headers: base.message_headers.into_iter().chain(row.message_headers.clone()).collect(),
            runs: globs(&row.runs, base.runs),
            opaque: globs(&row.opaque, globs(&row.inert, base.opaque)),
            inert: globs(&row.inert, base.inert),
            checks: globs(&row.checks, base.checks),
            enables: globs(&row.enables, base.enables),
            flushes_after: globs(&row.flushes_after, base.flushes_after),
            ordered: globs(&row.ordered, base.ordered),
            interrupts: globs(&row.interrupts, base.interrupts),
        }
    }

    /// Of the call at a path from the exports: `["createClient", "()", "from", "()", "insert"]`. A `new` is a `"()"`.
    pub fn effect(&self, steps: &[&str]) -> Effect {
        let path = pattern::path(steps);
        self.effect_of(self.calls.iter().find(|(glob, _)| pattern::matches(glob, &path)).map(|&(_, kind)| kind))
    }

    /// Whether the functions that the call at this path is given start no work in this process.
    pub fn takes_inert_functions(&self, steps: &[&str]) -> bool {
        self.inert.iter().any(|glob| pattern::matches(glob, &pattern::path(steps)))
    }

    /// If the call at this path begins a request that no `await` sends, the method that does.
    pub fn sender_of_draft(&self, steps: &[&str]) -> Option<&str> {
        let path = pattern::path(steps);
        self.drafts.iter().find(|(glob, _)| pattern::matches(glob, &path)).map(|(_, sender)| sender.as_str())
    }

    /// Of a method whose receiver is not known. Where receivers differ, this is the one that can lose the most.
    pub fn effect_of_method(&self, name: &str) -> Effect {
        let steps = self.calls.iter().map(|(glob, kind)| (pattern::last_step(glob), *kind));
        let matching = steps.filter(|(step, _)| pattern::matches(step, name));
        let best = matching.max_by_key(|&(step, kind)| (kind >= CallKind::Detached, pattern::specificity(step), kind));
        self.effect_of(best.map(|(_, kind)| kind))
    }

    /// Whether any of its calls is buffered.
    pub fn buffers(&self) -> bool {
        self.calls.iter().any(|&(_, kind)| kind == CallKind::Buffered)
    }

    /// Whether a method of this name makes a request of its own, or flushes.
    pub fn sends(&self, name: &str) -> bool {
        let is_named = |glob: &str| pattern::matches(pattern::last_step(glob), name);
        self.calls.iter().any(|(glob, kind)| matches!(kind, CallKind::Request | CallKind::Flush) && is_named(glob))
    }

    fn effect_of(&self, kind: Option<CallKind>) -> Effect {
        match kind {
            None if self.local => Effect::Computes,
            None | Some(CallKind::Unsure) => Effect::Unknown,
            Some(CallKind::Sync | CallKind::Computes) => Effect::Computes,
            Some(CallKind::Request | CallKind::Setup | CallKind::Flush) => Effect::Request,
            Some(CallKind::Lazy) => Effect::Lazy,
            Some(CallKind::Detached) => Effect::Detached,
            Some(CallKind::Buffered) => Effect::Buffered,
            Some(CallKind::KeepAlive) => Effect::KeepsAlive,
        }
    }
}
