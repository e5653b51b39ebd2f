//! What a module reads from values and compares them with, for `instrument/values`.
//!
//! The result is a graph of where values go. It ignores the order of statements, as it only guides made-up
//! values: a wrong hint costs a run, never a finding.

mod calls;
mod conditions;
mod constants;
mod expressions;
mod functions;
mod graph;
mod modules;
mod operators;
mod patterns;
mod preferred_branch;
mod schemas;
mod statements;
mod stores;
mod types;

use crate::semantic::Module;
use functions::Continuation;
use graph::{FlowGraph, NodeId};
use modules::ImportOrigin;
use rustc_hash::{FxHashMap, FxHashSet};
use swc_common::Span;
use swc_ecma_ast::{Id, Ident};
use swc_ecma_visit::VisitWith;

/// Past this, a module is a bundle, and its hints would cost more than they give.
const MAX_NODES: usize = 150_000;

pub fn collect(module: &'static Module) -> serde_json::Value {
    let mut collector = Collector {
        graph: FlowGraph::default(),
        module,
        origins: FxHashMap::default(),
        package_exports: FxHashMap::default(),
        continuations: FxHashMap::default(),
        predicates: FxHashSet::default(),
        functions: Vec::new(),
    };
    collector.link_imports();
    module.parsed.program.visit_with(&mut collector);
    module.tree.root().exported_variables().for_each(|(variable, name)| collector.export(variable.id(), name));
    if collector.graph.size() > MAX_NODES {
        return serde_json::Value::Null;
    }
    serde_json::to_value(&collector.graph).unwrap_or_default()
}

/// Walks a module once. Each file of this folder adds the methods for one kind of syntax.
struct Collector {
    graph: FlowGraph,
    module: &'static Module,
    origins: FxHashMap<Id, ImportOrigin>,
    /// The package and the export behind each name that is imported from one.
    package_exports: FxHashMap<Id, (String, String)>,
    continuations: FxHashMap<Id, Continuation>,
    /// The functions that pick the items of a list.
    predicates: FxHashSet<Span>,
    /// The result of each function that is being walked, innermost last.
    functions: Vec<NodeId>,
}

impl Collector {
    fn is_global(&self, ident: &Ident) -> bool {
        self.module.parsed.is_global(ident)
    }
}
