//! The places that a run should get to next: the undecided sites, and the calls that lead to them.

use crate::analysis::proof::{Assessment, AsyncSite, AsyncSites, Io, Observed, Standing};
use crate::semantic::CallGraph;
use crate::semantic::calls::{How, Syntax};
use crate::semantic::tree::Kind;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// How many calls deep the work of a dropped promise is looked for.
const STARVED_DEPTH: usize = 4;

/// Some sites, and each call of a function that holds one and has not run.
#[derive(Default)]
pub struct Leads {
    pub nodes: Vec<Syntax>,
    /// Those functions, the nearest to the sites first.
    pub functions: Vec<Syntax>,
    /// Where the nodes end, in order, by the program of their module.
    ends: FxHashMap<Syntax, Vec<usize>>,
}

impl Leads {
    fn to(sites: Vec<Syntax>, graph: &CallGraph, is_worth_calling: &dyn Fn(Syntax) -> bool) -> Self {
        let (mut leads, mut seen) = (Self { nodes: sites, ..Self::default() }, FxHashSet::default());
        let mut next = 0;
        while let Some(&node) = leads.nodes.get(next) {
            next += 1;
            leads.ends.entry(node.tree.root()).or_default().push(node.end());
            let function = node.scope();
            if is_worth_calling(function) && seen.insert(function) {
                leads.functions.extend(function.is(Kind::Function).then_some(function));
                leads.nodes.extend(graph.callers(function).iter().map(|edge| edge.call));
            }
        }
        leads.ends.values_mut().for_each(|ends| ends.sort_unstable());
        leads
    }

    /// Whether one of them lies in these bytes of the module of `beside`.
    pub fn any_in(&self, beside: Syntax, range: Range<usize>) -> bool {
        let Some(ends) = self.ends.get(&beside.tree.root()) else { return false };
        ends.get(ends.partition_point(|&end| end <= range.start)).is_some_and(|&end| end <= range.end)
    }
}

#[derive(Default)]
pub struct Aim {
    pub open: Leads,
    /// Each promise that is dropped but has started nothing yet, with the way to the work in its function.
    pub starved: Vec<(Syntax, Leads)>,
    /// Whether some site keeps the handler from being clean.
    pub has_targets: bool,
    /// The functions through which a run gets to any of these places, whether or not they have run.
    pub on_the_way: FxHashSet<Syntax>,
}

/// The functions that hold the nodes, and those that call or hold these, up to the entry.
fn ways_to(nodes: impl Iterator<Item = Syntax>, graph: &CallGraph) -> FxHashSet<Syntax> {
    let (mut waiting, mut found) = (nodes.collect::<Vec<_>>(), FxHashSet::default());
    while let Some(node) = waiting.pop() {
        if let Some(function) = node.function().filter(|&function| found.insert(function)) {
            waiting.extend(graph.callers(function).iter().map(|edge| edge.call).chain([function]));
        }
    }
    found
}

impl Aim {
    pub fn take(graph: &CallGraph, sites: &AsyncSites, assessment: &Assessment, observed: &Observed) -> Self {
        let is_sought = |standing| matches!(standing, Standing::Open | Standing::Wanted | Standing::ProvedButWanted);
        let sought = sites.all.iter().zip(&assessment.standings).filter(|(_, standing)| is_sought(**standing));
        let has_not_run = |function: Syntax| !observed.ran.contains(&function);
        let starved = assessment.starved.iter().map(|&index| {
            let site = &sites.all[index];
            let below = site.links.iter().flat_map(|&link| graph.functions_below(link, STARVED_DEPTH));
            let below: FxHashSet<_> = below.collect();
            let is_direct = |link| graph.callees(link).iter().all(|edge| edge.how == How::Given);
            let may_work = |it: &&AsyncSite| {
                let is_inert = observed.ran.contains(&it.node) && !observed.started.contains(&it.links[0]);
                it.io > Io::None && !is_inert && is_direct(it.links[0]) && !observed.is_dead(it.node)
            };
            let work = sites.all.iter().filter(|it| below.contains(&it.node.scope())).filter(may_work);
            (site.links[0], Leads::to(work.map(|it| it.node).collect(), graph, &|function| below.contains(&function)))
        });
        let open = Leads::to(sought.map(|(site, _)| site.node).collect(), graph, &has_not_run);
        let starved: Vec<_> = starved.collect();
        let places = starved.iter().map(|(_, leads)| leads).chain([&open]).flat_map(|leads| &leads.nodes);
        Self {
            on_the_way: ways_to(places.copied(), graph),
            open,
            starved,
            has_targets: assessment.standings.contains(&Standing::Open),
        }
    }
}
