//! Whether a function's callers wait for its promise. Where a package calls it, the runs must say.

use super::{AsyncSite, Observed, Proof};
use crate::semantic::calls::{Edge, How, Origin, Syntax};
use crate::semantic::tree::{Kind, Slot};
use rustc_hash::{FxHashMap, FxHashSet};

/// A package's function, by its origin and its name.
type Taker = (Origin, &'static str);

/// Whether the call gives the function to foreign code as its last argument. An earlier one may be middleware.
fn gives_last(edge: &Edge) -> bool {
    let mut arguments = edge.call.children_in(Slot::Argument).filter(|it| !it.is(Kind::String));
    let Some(last) = arguments.next_back().filter(|_| edge.how == How::Given) else { return false };
    let is_named = matches!(last.kind(), Kind::Identifier | Kind::Member);
    last == edge.function.wrapped()
        || is_named && (arguments.next().is_none() || edge.function.known_as() == Some(last.name()))
}

impl Proof<'_> {
    fn site_of(&self, edge: &Edge) -> Option<&AsyncSite> {
        self.sites.by_call.get(&edge.call).map(|&index| &self.sites.all[index])
    }

    /// The functions by which a route or a procedure is registered. Each treats all that it is given alike.
    fn registrations_of(&self, function: Syntax) -> impl Iterator<Item = Taker> {
        let given = self.graph.callers(function).iter().filter(move |_| self.graph.is_served(function));
        let registering = given.filter(|edge| gives_last(edge) && !edge.call.is_listening());
        registering.filter_map(|edge| self.graph.foreign_callees(edge.call).next()).map(|it| (it.origin, it.name()))
    }

    /// The function to which an edge's call gives its function, as to `transaction(work)`, if that call is waited for.
    fn waited_wrapper(&self, edge: &Edge) -> Option<Taker> {
        let callee = self.graph.foreign_callees(edge.call).find(|it| matches!(it.origin, Origin::Package(_)))?;
        (gives_last(edge) && self.site_of(edge)?.is_waited_for()).then(|| (callee.origin, callee.name()))
    }

    /// Whether the function is an option of a package, and a call that could have run it has left nothing behind.
    /// Such a call has done what it does; to call the function in the package's place would show nothing of that.
    fn is_idle_hook(&self, function: Syntax) -> bool {
        let Observed { ran, lost, .. } = self.observed;
        let uses = || self.graph.callers(function).iter().filter(|edge| edge.call.function().is_some());
        function.wrapped().within(Kind::Property).is_some()
            && uses().any(|edge| matches!(edge.how, How::Given | How::Held) && ran.contains(&edge.call))
            && !uses().any(|edge| lost.contains(&edge.call))
    }

    /// The functions for whose work termination has waited in a run, and those that are registered like them.
    fn shown_functions(&self) -> FxHashSet<Syntax> {
        let is_shown = |site: &&AsyncSite| site.is_waited_in_time() && self.is_any(site, &self.observed.needed);
        let mut shown: FxHashSet<_> = self.sites.all.iter().filter(is_shown).map(|site| site.node.scope()).collect();
        let kinds: FxHashSet<_> = shown.iter().flat_map(|&function| self.registrations_of(function)).collect();
        let is_alike = |function: &&Syntax| self.registrations_of(**function).any(|kind| kinds.contains(&kind));
        shown.extend(self.graph.functions().iter().filter(is_alike));
        shown
    }

    /// The functions whose promise some caller may not wait for.
    pub(super) fn unwaited_functions(&self, live: &FxHashSet<Syntax>) -> FxHashSet<Syntax> {
        let Observed { needed, lost, .. } = self.observed;
        let shown = self.shown_functions();
        let given = shown.iter().flat_map(|&function| self.graph.callers(function));
        let wrappers: FxHashSet<_> = given.filter_map(|edge| self.waited_wrapper(edge)).collect();
        let is_live = |edge: &&Edge| live.contains(&edge.call.scope()) && !self.observed.is_dead(edge.call);
        let mut dependents: FxHashMap<Syntax, Vec<Syntax>> = FxHashMap::default();
        let mut waiting = Vec::new();
        for &function in self.graph.functions().iter().filter(|function| function.is(Kind::Function)) {
            let (callers, is_shown) = (self.graph.callers(function), shown.contains(&function));
            if callers.is_empty() && !self.graph.entries().contains(&function) && !is_shown {
                waiting.push(function);
            }
            let is_hook = self.is_idle_hook(function);
            for edge in callers.iter().filter(is_live) {
                let gets_promise = match edge.how {
                    How::Called | How::Reaction | How::Mapping | How::Guessed => true,
                    _ if is_shown => continue,
                    // It is only put in place here, while the module loads.
                    How::Given if is_hook && edge.call.function().is_none() => continue,
                    How::Given | How::Held if is_hook => true,
                    _ => self.waited_wrapper(edge).is_some_and(|wrapper| wrappers.contains(&wrapper)),
                };
                let passes_up = |site: &AsyncSite| site.is_waited_in_time() || site.is_carrier && !site.is_late;
                if gets_promise && self.site_of(edge).is_some_and(passes_up) {
                    dependents.entry(edge.call.scope()).or_default().push(function);
                } else if !(gets_promise && needed.contains(&edge.call) && !lost.contains(&edge.call)) {
                    waiting.push(function);
                }
            }
        }
        let mut unwaited = FxHashSet::default();
        while let Some(function) = waiting.pop() {
            if unwaited.insert(function) {
                waiting.extend(dependents.remove(&function).unwrap_or_default());
            }
        }
        unwaited
    }
}
