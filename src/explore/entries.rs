//! Where a handler's call graph begins.

use crate::base::framework::{EntryFunction, FunctionRole};
use crate::base::handler::Handler;
use crate::semantic::tree::Kind;
use crate::semantic::{CallGraph, Edits, Module};
use std::path::Path;

/// The graph of the handler's own function. A module that cannot be read is left out, as the first run reports that.
pub fn call_graph(handler: &Handler, edits: &Edits) -> CallGraph {
    let mut graph = CallGraph::new(edits.clone());
    let load = |file: &Path| match &handler.inline_source {
        Some(text) if file == handler.file => Module::of_text(file, text).ok(),
        _ => Module::load(file, edits).ok(),
    };
    let add = |graph: &mut CallGraph, EntryFunction { file, name, offset, .. }: &EntryFunction| {
        let Some(module) = load(file) else { return };
        let mut functions = module.tree.root().walk().filter(|node| node.is(Kind::Function));
        match offset.and_then(|offset| functions.find(|function| function.start() >= offset as usize)) {
            Some(function) => {
                graph.add_module(module);
                graph.add_function(module, function, true);
            }
            None => graph.add_entry(module, name),
        }
    };
    let functions = handler.framework.iter().flat_map(|framework| &framework.functions);
    let (mut own, others): (Vec<_>, Vec<_>) = functions.cloned().partition(|it| it.role == FunctionRole::Handler);
    // Middleware and its kin are linted as handlers of their own.
    others.iter().for_each(|function| add(&mut graph, function));
    graph.set_aside();
    own.extend(own.is_empty().then(|| EntryFunction::new(FunctionRole::Handler, &handler.file, &handler.export)));
    own.iter().for_each(|function| add(&mut graph, function));
    graph.update(&|_| false);
    graph
}
