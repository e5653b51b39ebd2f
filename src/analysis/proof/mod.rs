//! Decides which asynchronous sites cannot lose work, so that runs are spent only on the others.
//!
//! A site is *proved* when its promise is awaited or returned, and so is that of every call on the way to the
//! response. Where the model cannot follow a step of that way, as when a package calls the function, one run in which
//! termination waited for the function's work takes its place.

mod callers;
mod drafts;
mod effect;
mod fate;
mod responses;
mod sites;
#[cfg(test)]
mod tests;

pub use drafts::missing_sender;
pub use effect::Packages;
pub use fate::{Fate, fate};
pub use sites::{AsyncSite, AsyncSites, Io};

use crate::semantic::CallGraph;
use crate::semantic::calls::{How, Syntax};
use crate::semantic::tree::Slot;
use effect::Starts;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// What the runs so far have shown, of calls, `await`s and functions.
#[derive(Default)]
pub struct Observed {
    pub ran: FxHashSet<Syntax>,
    /// The calls under which an operation began, those under which termination waited for one, and those under
    /// which one was lost.
    pub started: FxHashSet<Syntax>,
    pub needed: FxHashSet<Syntax>,
    pub lost: FxHashSet<Syntax>,
    /// Code that cannot run in production, by the program of its module.
    pub dead: FxHashMap<Syntax, Vec<Range<usize>>>,
}

impl Observed {
    pub fn is_dead(&self, node: Syntax) -> bool {
        let holds = |range: &Range<usize>| range.start <= node.start() && node.end() <= range.end;
        self.dead.get(&node.tree.root()).is_some_and(|ranges| ranges.iter().any(holds)) && !self.ran.contains(&node)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Ran,
    Proved,
    /// It must be run before the handler can be called clean.
    Open,
    /// It is proved, but a run may still find something to warn of.
    ProvedButWanted,
    /// Nothing says that it starts work, and a run would make sure.
    Wanted,
    /// It is dead, or has turned out to start nothing.
    NoSite,
}

/// Where each site stands, and what is left to try.
#[derive(Default)]
pub struct Assessment {
    /// In the order of [`AsyncSites::all`].
    pub standings: Vec<Standing>,
    /// The functions in which a promise is waited for on some path, so that their other paths must be tried, each
    /// with the offset from which the promise may exist.
    pub watched: FxHashMap<Syntax, usize>,
    /// The combinators that may leave an input behind when another fails.
    pub joins: Vec<Syntax>,
    /// The sites that ran, and would lose the work of their callee, but got to none of it.
    pub starved: Vec<usize>,
}

impl Assessment {
    pub fn is_watched(&self, node: Syntax) -> bool {
        node.functions().any(|function| self.watched.get(&function).is_some_and(|&from| from < node.end()))
    }
}

pub struct Proof<'a> {
    pub graph: &'a CallGraph,
    pub sites: &'a AsyncSites,
    pub observed: &'a Observed,
}

impl Proof<'_> {
    fn is_any(&self, site: &AsyncSite, seen: &FxHashSet<Syntax>) -> bool {
        site.links.iter().any(|link| seen.contains(link))
    }

    /// The functions that are reached by more than dead code, and by more than a call to which they are inert.
    fn live_functions(&self) -> FxHashSet<Syntax> {
        let functions = self.graph.functions().iter().copied();
        let is_root = |function: &Syntax| {
            let is_entry = self.graph.entries().contains(function) || self.graph.callers(*function).is_empty();
            is_entry || self.observed.ran.contains(function) && !self.sites.inert.contains(function)
        };
        let mut called: FxHashMap<Syntax, Vec<Syntax>> = FxHashMap::default();
        for edge in functions.clone().flat_map(|function| self.graph.callers(function)) {
            let is_inert = matches!(edge.how, How::Given | How::Held) && self.sites.inert.contains(&edge.function);
            if !is_inert && !self.observed.is_dead(edge.call) {
                called.entry(edge.call.scope()).or_default().push(edge.function);
            }
        }
        let (mut waiting, mut live) = (functions.filter(is_root).collect::<Vec<_>>(), FxHashSet::default());
        while let Some(function) = waiting.pop() {
            if live.insert(function) {
                waiting.extend(called.remove(&function).unwrap_or_default());
            }
        }
        live
    }

    /// Whether a site's work was waited for in a run, though the code does not plainly wait for it.
    fn depends_on_path(&self, site: &AsyncSite) -> bool {
        let is_raced = matches!(site.fate, Fate::Passed(call) if call.is_combinator());
        let is_open_to_paths = !(site.is_waited_for() || site.is_carrier || site.is_kept_alive || is_raced);
        // A package that is given a function decides for itself whether to wait for it.
        let only_gives = site.starts <= Starts::Unlikely && !site.is_own_promise && !site.detaches_function;
        is_open_to_paths
            && !only_gives
            && self.is_any(site, &self.observed.started)
            && !self.is_any(site, &self.observed.lost)
    }

    /// The functions to watch, and those of them from which a handle on some work gets out.
    fn watched_functions(&self) -> (FxHashMap<Syntax, usize>, FxHashSet<Syntax>) {
        let (mut watched, mut leaking, mut waiting) = (FxHashMap::default(), FxHashSet::default(), Vec::new());
        let mut watch = |function: Syntax, from: usize| {
            watched.entry(function).and_modify(|known: &mut usize| *known = from.min(*known)).or_insert(from);
        };
        for site in &self.sites.all {
            let executors = site.edges(self.graph).filter(|edge| edge.how == How::Executor);
            executors.for_each(|edge| watch(edge.function, 0));
            if self.depends_on_path(site) {
                let is_own = |name: Syntax| name.reach() == site.node.scope() && fate::is_treated_as_promise(name);
                let is_local = matches!(site.fate, Fate::Named(name) if is_own(name));
                if is_local || site.node.functions().any(is_executor) {
                    site.node.functions().for_each(|function| watch(function, site.node.start()));
                } else {
                    waiting.push(site.node);
                }
            }
        }
        let unrun = self.sites.early_replies.iter().filter(|reply| !self.observed.ran.contains(reply));
        unrun.for_each(|reply| watch(reply.scope(), 0));
        while let Some(call) = waiting.pop() {
            // A condition before the call may decide both whether it is made and whether it is waited for.
            watch(call.scope(), 0);
            if leaking.insert(call.scope()) {
                let callers = self.graph.callers(call.scope()).iter().filter(|edge| edge.how != How::Loaded);
                waiting.extend(callers.map(|edge| edge.call).filter(|call| call.function().is_some()));
            }
        }
        (watched, leaking)
    }

    pub fn assess(&self) -> Assessment {
        let Observed { ran, started, .. } = self.observed;
        let live = self.live_functions();
        let unwaited = self.unwaited_functions(&live);
        let (watched, leaking) = self.watched_functions();
        let callees = |keeps: &dyn Fn(&AsyncSite) -> bool| -> FxHashSet<_> {
            self.sites.all.iter().filter(|site| keeps(site)).filter_map(|site| site.callee).collect()
        };
        let tried = callees(&|site| self.is_any(site, ran));
        let working = callees(&|site| self.is_any(site, started));
        let losing = callees(&|site| site.is_waited_for() && self.is_any(site, &self.observed.lost));

        let standing = |site: &AsyncSite| {
            let has_functions = site.edges(self.graph).next().is_some();
            let was_tried = site.callee.is_some_and(|callee| tried.contains(&callee) && !losing.contains(&callee));
            let is_uncertain = matches!(site.starts, Starts::Unlikely | Starts::Unknown { .. } | Starts::Buffered);
            let is_working = site.callee.is_some_and(|callee| working.contains(&callee));
            let starts_nothing = is_uncertain && was_tried && !is_working;
            let leaks = site.edges(self.graph).any(|edge| leaking.contains(&edge.function));
            let is_resolved = self.graph.is_resolved(site.links[0]) || site.io == Io::None;
            let needs_run = matches!(site.starts, Starts::Unknown { needs_run: true, .. }) && !was_tried;
            let is_in_time = site.io == Io::None || !site.is_late && !unwaited.contains(&site.node.scope());
            let is_proved = site.is_waited_for() && is_in_time && is_resolved && !needs_run && !leaks;
            // Made-up arguments may be why a function that does work elsewhere did none here.
            let ran_dry = site.is_fired_and_forgotten() && is_working && !self.is_any(site, started);
            match () {
                () if site.is_carrier && !leaks
                    || site.io == Io::None && site.starts == Starts::Unlikely && starts_nothing =>
                {
                    Standing::NoSite
                }
                () if self.is_any(site, ran) && !ran_dry => Standing::Ran,
                () if !live.contains(&site.node.scope()) || self.observed.is_dead(site.node) => Standing::NoSite,
                () if is_proved && may_warn(site) => Standing::ProvedButWanted,
                () if is_proved => Standing::Proved,
                () if starts_nothing && !has_functions => Standing::NoSite,
                () if site.io == Io::None => Standing::Wanted,
                () => Standing::Open,
            }
        };
        let standings: Vec<_> = self.sites.all.iter().map(standing).collect();
        let is_starved = |&index: &usize| {
            let site = &self.sites.all[index];
            let would_lose = site.is_late || !site.is_waited_for();
            let is_likely = site.io == Io::Evident || !matches!(site.fate, Fate::Named(_) | Fate::Used | Fate::Escapes);
            let has_work = is_likely && (site.is_own_promise || site.detaches_function);
            standings[index] == Standing::Ran && would_lose && has_work && !self.is_any(site, started)
        };
        let firsts = self.sites.all.iter().map(|site| site.links[0]);
        Assessment {
            starved: (0..standings.len()).filter(is_starved).collect(),
            joins: firsts.filter(|first| first.is_combinator() && first.called() != "allSettled").collect(),
            standings,
            watched,
        }
    }
}

fn is_executor(function: Syntax) -> bool {
    function.passed_to().is_some_and(Syntax::is_new_promise)
}

/// A combinator may abandon an input, and a promise that is no plain sleep may never settle.
fn may_warn(site: &AsyncSite) -> bool {
    let first = site.links[0];
    let sleeps = || first.child(Slot::Argument).is_some_and(|executor| executor.walk().any(Syntax::is_timer));
    first.is_combinator() && first.called() != "allSettled" || first.is_new_promise() && !sleeps()
}
