//! The places in a handler's code that may start work or wait for it.

use super::drafts::missing_sender;
use super::effect::{Packages, Starts};
use super::fate::{Fate, fate, fates_of_variable, is_treated_as_promise, with_reactions};
use super::responses;
use crate::semantic::CallGraph;
use crate::semantic::calls::{Edge, How, Origin, Syntax};
use crate::semantic::tree::{Kind, Slot};
use rustc_hash::{FxHashMap, FxHashSet};

/// How sure it is that some code does I/O.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Io {
    #[default]
    None,
    Maybe,
    Evident,
}

/// A call with the reactions that are chained on it, or an `await` of something else.
pub struct AsyncSite {
    /// The last link of the chain.
    pub node: Syntax,
    /// From the first link to the last.
    pub links: Vec<Syntax>,
    pub fate: Fate,
    pub io: Io,
    /// What its own foreign callee starts, and which function that is.
    pub starts: Starts,
    pub callee: Option<(Origin, &'static str)>,
    /// Whether it gives a promise that a function of the user's made for some work.
    pub is_own_promise: bool,
    /// Whether it calls a function of the user's that does I/O and gives no promise for it.
    pub is_carrier: bool,
    /// Whether it runs a function that does I/O, and gives nothing that waits for it, as `forEach` does.
    pub detaches_function: bool,
    /// Whether it is handed to the platform's keep-alive, directly or through a helper.
    pub is_kept_alive: bool,
    /// Whether it may run after the response has been sent.
    pub is_late: bool,
}

#[derive(Default)]
pub struct AsyncSites {
    pub all: Vec<AsyncSite>,
    /// The site of which each call is a link.
    pub by_call: FxHashMap<Syntax, usize>,
    /// The calls of the platform's keep-alive.
    pub keep_alives: FxHashSet<Syntax>,
    /// The functions that a package is given, and does not run for any work in this process.
    pub inert: FxHashSet<Syntax>,
    /// The calls that respond, and after which work may follow.
    pub early_replies: Vec<Syntax>,
}

fn is_call(node: Syntax) -> bool {
    matches!(node.kind(), Kind::Call | Kind::New | Kind::Tagged)
}

fn is_inert(function: Syntax, graph: &CallGraph, packages: &Packages) -> bool {
    let givers = graph.callers(function).iter().filter(|edge| edge.how == How::Given);
    givers.flat_map(|edge| graph.foreign_callees(edge.call)).any(|callee| packages.takes_inert_functions(&callee))
}

/// Whether what the function returns may be a promise.
fn gives_promise(function: Syntax) -> bool {
    let may_be_one = |value: &Syntax| !matches!(value.bare().kind(), Kind::Literal | Kind::String | Kind::Template);
    function.is_async() || function.returned().iter().any(may_be_one) || function.text().contains("yield")
}

impl AsyncSite {
    fn new(node: Syntax, links: Vec<Syntax>, fate: Fate) -> Self {
        let (is_own_promise, is_carrier, detaches_function, is_kept_alive, is_late) = Default::default();
        let (io, starts, callee) = (Io::None, Starts::Nothing, None);
        Self {
            node,
            links,
            fate,
            io,
            starts,
            callee,
            is_own_promise,
            is_carrier,
            detaches_function,
            is_kept_alive,
            is_late,
        }
    }

    fn of_call(first: Syntax, graph: &CallGraph, packages: &Packages) -> Self {
        let node = with_reactions(first);
        let links = std::iter::successors(Some(first), |link| link.next_link().filter(|_| *link != node)).collect();
        let is_list = graph.callees(first).iter().any(|edge| edge.how == How::Mapping);
        let mut site = Self::new(node, links, fate(first, is_list));
        let takes_callback = graph.callees(first).iter().any(|edge| edge.how == How::Given);
        // A chain such as `db.insert(table).values(row)` is one request, and its last call stands for all.
        if node.next_link().is_none() || takes_callback {
            let iterates = |link: &Syntax| {
                link.is_iteration() && link.child(Slot::Argument).and_then(Syntax::definition).is_some()
            };
            let chain: Vec<_> = first.links().filter(|link| !iterates(link)).collect();
            let started = chain
                .iter()
                .rev()
                .flat_map(|&link| graph.foreign_callees(link))
                .map(|it| (packages.starts(&it), (it.origin, it.name())));
            if let Some((starts, callee)) = started.max_by_key(|(starts, _)| *starts) {
                (site.starts, site.callee) = (starts, Some(callee));
            }
        }
        let is_error_first =
            |function: Syntax| function.child(Slot::Parameter).is_some_and(|it| it.name().contains("err"));
        let last = first.children_in(Slot::Argument).next_back().and_then(Syntax::definition);
        if site.starts > Starts::Nothing && last.is_some_and(is_error_first) && !first.is_listening() {
            site.starts = Starts::Detached;
        }
        if missing_sender(first, graph, packages.facts).is_some() {
            site.starts = Starts::Detached;
        }
        site.io = site.foreign_io();
        site
    }

    /// A call of which nothing is known counts as work only where the code treats it as such.
    fn foreign_io(&self) -> Io {
        let is_promise = self.links.len() > 1
            || match self.fate {
                Fate::Named(name) => is_treated_as_promise(name),
                other => other == Fate::Awaited,
            };
        let is_construction = self.node.is(Kind::New);
        match self.starts {
            Starts::Nothing => Io::None,
            Starts::Unlikely if is_promise => Io::Maybe,
            Starts::Unlikely => Io::None,
            Starts::Unknown { is_named_as_request, .. } => {
                let may_be_one = is_named_as_request || matches!(self.fate, Fate::Dropped | Fate::Returned);
                if is_promise || may_be_one && !is_construction { Io::Maybe } else { Io::None }
            }
            Starts::Detached if is_construction => Io::None,
            Starts::Buffered => Io::Maybe,
            Starts::Lazy | Starts::Request | Starts::Detached => Io::Evident,
        }
    }

    pub fn edges<'g>(&self, graph: &'g CallGraph) -> impl Iterator<Item = &'g Edge> + use<'g, '_> {
        self.links.iter().flat_map(|&link| graph.callees(link)).filter(|edge| edge.how != How::Loaded)
    }

    /// Whether the code gives it only a `catch`, and lets it go.
    pub fn is_fired_and_forgotten(&self) -> bool {
        self.fate == Fate::Dropped && matches!(self.links[..], [_, last] if last.called() == "catch")
    }

    pub fn is_waited_in_time(&self) -> bool {
        self.is_waited_for() && !self.is_late
    }

    /// Whether its own function waits for all the work that it starts, or hands that duty to its caller.
    pub fn is_waited_for(&self) -> bool {
        let is_complete = !self.detaches_function && self.starts <= Starts::Request;
        // A query that is built in steps is sent by the `await` that it ends up in.
        let is_sent = |name| fates_of_variable(name).any(|fate| matches!(fate, Fate::Awaited | Fate::Returned));
        let is_query = self.starts == Starts::Lazy && self.links.len() == 1;
        match self.fate {
            Fate::Awaited | Fate::Returned => is_complete,
            Fate::Named(name) => is_query && is_sent(name),
            _ => false,
        }
    }
}

impl AsyncSites {
    pub fn of(graph: &CallGraph, packages: &Packages) -> Self {
        let (mut candidates, mut awaits, mut replies) = (Vec::new(), Vec::new(), Vec::new());
        let mut sites = Self::default();
        for node in graph.functions().iter().flat_map(|function| function.own_nodes()) {
            if node.is(Kind::Await) || node.is(Kind::Loop) && node.is_async() {
                awaits.push(node);
            }
            if !is_call(node) {
                continue;
            }
            let is_reply = responses::responds(graph, node);
            replies.extend(is_reply.then_some(node));
            sites.keep_alives.extend(graph.foreign_callees(node).any(|it| packages.keeps_alive(&it)).then_some(node));
            if !(node.is_reaction() && node.receiver().is_some_and(|it| is_call(it.bare()))) {
                let mut site = AsyncSite::of_call(node, graph, packages);
                if is_reply && !graph.passes_later_argument(node) {
                    (site.starts, site.io) = (Starts::Nothing, Io::None);
                }
                candidates.push(site);
            }
        }
        sites.inert = graph.functions().iter().copied().filter(|&it| is_inert(it, graph, packages)).collect();
        let io = [false, true].map(|is_promised| io_of_functions(&candidates, graph, is_promised));
        let late = responses::calls_after(graph, &replies);
        for mut site in candidates {
            sites.follow_into_functions(&mut site, graph, &io);
            site.is_late = site.links.iter().any(|link| late.contains(link));
            let is_join = site.links[0].is_combinator() || site.links[0].is_new_promise();
            let is_doubtful = site.starts == Starts::Unlikely && site.fate == Fate::Dropped;
            if site.io > Io::None || is_join || is_doubtful {
                sites.by_call.extend(site.links.iter().map(|&link| (link, sites.all.len())));
                sites.all.push(site);
            }
        }
        let late_work: Vec<_> = sites.all.iter().filter(|site| site.is_late && site.io > Io::None).collect();
        let precedes_work = |reply: &Syntax| {
            let after = responses::calls_after(graph, &[*reply]);
            late_work.iter().any(|site| after.contains(&site.node))
        };
        sites.early_replies =
            replies.into_iter().filter(|reply| !late_work.is_empty() && precedes_work(reply)).collect();
        let is_covered =
            |node: &Syntax| node.child(Slot::Value).is_some_and(|it| sites.by_call.contains_key(&it.bare()));
        let bare: Vec<_> = awaits.into_iter().filter(|node| !is_covered(node)).collect();
        sites.all.extend(bare.into_iter().map(|node| AsyncSite::new(node, vec![node], Fate::Awaited)));
        sites
    }

    /// Adds what the user's functions that the site calls, or gives away, do.
    fn follow_into_functions(
        &self,
        site: &mut AsyncSite,
        graph: &CallGraph,
        [io, promised]: &[FxHashMap<Syntax, Io>; 2],
    ) {
        let working = site.edges(graph).filter_map(|edge| Some((*edge, *io.get(&edge.function)?)));
        let (mut gives, mut carries) = (site.io > Io::None, false);
        for (Edge { function, how, .. }, io) in working.collect::<Vec<_>>() {
            site.io = site.io.max(io);
            let is_promised =
                promised.contains_key(&function) && gives_promise(function) && !site.links[0].is(Kind::New);
            let is_promise = how == How::Reaction || is_promised;
            match how {
                How::Timer => site.detaches_function = true,
                How::Iteration if is_promise => site.detaches_function = true,
                How::Called | How::Reaction | How::Mapping if is_promise => site.is_own_promise = true,
                How::Given | How::Held | How::Executor | How::Guessed => gives = true,
                _ => carries = true,
            }
        }
        site.is_carrier = carries && !(gives || site.is_own_promise || site.detaches_function);
        let keeps_alive = |call: Syntax| {
            let mut helpers = graph.callees(call).iter().filter(|edge| edge.how == How::Called);
            self.keep_alives.contains(&call)
                || helpers.any(|edge| edge.function.walk().any(|it| self.keep_alives.contains(&it)))
        };
        site.is_kept_alive =
            self.keep_alives.contains(&site.node) || matches!(site.fate, Fate::Passed(call) if keeps_alive(call));
    }
}

/// The functions that may lead to I/O or, if `is_promised`, to I/O that their own promise may wait for.
fn io_of_functions(sites: &[AsyncSite], graph: &CallGraph, is_promised: bool) -> FxHashMap<Syntax, Io> {
    let counts = |fate: Fate| !is_promised || fate != Fate::Dropped;
    let mut known: FxHashMap<Syntax, Io> = FxHashMap::default();
    // What an executor drops, its promise may still wait for through a callback.
    let is_in_executor = |site: &AsyncSite| site.node.functions().any(super::is_executor);
    let mut waiting: Vec<_> = sites
        .iter()
        .filter(|site| counts(site.fate) || is_in_executor(site))
        .map(|site| (site.node.scope(), site.io))
        .collect();
    while let Some((function, io)) = waiting.pop() {
        if io > known.get(&function).copied().unwrap_or_default() {
            known.insert(function, io);
            let callers = graph.callers(function).iter().filter(|edge| edge.how != How::Loaded);
            let callers =
                callers.filter(|edge| counts(fate(edge.call, false)) || edge.call.functions().any(super::is_executor));
            waiting.extend(callers.map(|edge| (edge.call.scope(), io)));
        }
    }
    known
}
