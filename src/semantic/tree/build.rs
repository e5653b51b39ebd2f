//! Adds nodes to a tree, each with its parent and its slot.

use super::{Kind, NodeData, Slot, Variable};
use crate::semantic::syntax::{self, Parsed};
use rustc_hash::FxHashMap;
use swc_common::{Span, Spanned, SyntaxContext};
use swc_ecma_ast::*;
use swc_ecma_visit::VisitWith;

/// The nodes, and their lists of children.
pub(super) fn nodes(parsed: &Parsed, text: &str) -> (Vec<NodeData>, Vec<u32>) {
    let (nodes, children, siblings) = Default::default();
    let mut builder =
        TreeBuilder { text, parsed, nodes, children, siblings, open: 0, slot: Slot::Other, own_name: None };
    let root = builder.node(Kind::Program, parsed.program.span(), "", |it| parsed.program.visit_children_with(it));
    root.range = 0..text.len() as u32;
    builder.nodes.shrink_to_fit();
    (builder.nodes, builder.children)
}

/// Gathers the mentions of each variable, and tells each identifier which variable is its own.
pub(super) fn index_variables(nodes: &mut [NodeData]) -> Vec<Variable> {
    let mut variables: Vec<Variable> = Vec::new();
    let mut numbers = FxHashMap::default();
    for (index, node) in nodes.iter().enumerate().filter(|(_, node)| node.kind == Kind::Identifier) {
        let is_functions_name = node.slot == Slot::OwnName && node.parent == node.scope;
        let scope = if is_functions_name { nodes[node.scope as usize].scope } else { node.scope } as usize;
        let number = *numbers.entry((&*node.name, node.context)).or_insert(variables.len());
        if number == variables.len() {
            variables.push(Variable { mentions: Vec::new(), scope });
        }
        let variable = &mut variables[number];
        variable.mentions.push(index);
        while variable.scope != 0 && index >= nodes[variable.scope].after as usize {
            variable.scope = nodes[variable.scope].scope as usize;
        }
    }
    for (variable, number) in variables.iter().zip(0..) {
        variable.mentions.iter().for_each(|&mention| nodes[mention].variable = number);
    }
    variables
}

pub(super) struct TreeBuilder<'a> {
    text: &'a str,
    pub parsed: &'a Parsed,
    nodes: Vec<NodeData>,
    children: Vec<u32>,
    /// The children so far of each node that is being added, those of the innermost last.
    siblings: Vec<u32>,
    /// The innermost node that is being added.
    open: u32,
    /// The slot of the nodes that are added next.
    pub slot: Slot,
    /// The name of the function or class expression that is added next.
    pub own_name: Option<Ident>,
}

impl TreeBuilder<'_> {
    pub(super) fn node(
        &mut self,
        kind: Kind,
        span: Span,
        name: &str,
        children: impl FnOnce(&mut Self),
    ) -> &mut NodeData {
        let (index, parent, slot) = (self.nodes.len() as u32, self.open, std::mem::take(&mut self.slot));
        let outer = self.nodes.get(parent as usize);
        let scope = outer.map_or(0, |outer| if outer.kind == Kind::Function { parent } else { outer.scope });
        let range = self.without_distant_semicolon(syntax::range(span));
        self.nodes.push(NodeData {
            kind,
            slot,
            range: range.start as u32..range.end as u32,
            parent,
            children: 0..0,
            after: 0,
            name: name.into(),
            context: SyntaxContext::empty(),
            is_global: false,
            variable: 0,
            scope,
            is_getter: false,
            is_type_only: false,
            is_async: false,
            async_at: None,
        });
        self.siblings.push(index);
        let first_child = self.siblings.len();
        self.open = index;
        children(self);
        (self.open, self.slot) = (parent, slot);
        let (after, listed_at) = (self.nodes.len() as u32, self.children.len() as u32);
        self.children.extend(self.siblings.drain(first_child..));
        let node = &mut self.nodes[index as usize];
        (node.after, node.children) = (after, listed_at..self.children.len() as u32);
        node
    }

    /// In code without semicolons, a line may begin with one, as in `;[a] = b`. The parser counts it to the statement
    /// before, but a reader does not.
    fn without_distant_semicolon(&self, range: std::ops::Range<usize>) -> std::ops::Range<usize> {
        match self.text[range.clone()].strip_suffix(';') {
            Some(rest) if rest.trim_end_matches([' ', '\t']).ends_with('\n') => {
                range.start..range.start + rest.trim_end().len()
            }
            _ => range,
        }
    }

    pub(super) fn put(&mut self, slot: Slot, child: &impl VisitWith<Self>) {
        self.slot = slot;
        child.visit_with(self);
        self.slot = Slot::Other;
    }

    /// A node whose children need no slots.
    pub(super) fn plain(&mut self, kind: Kind, node: &(impl VisitWith<Self> + Spanned)) -> &mut NodeData {
        self.node(kind, node.span(), "", |it| node.visit_children_with(it))
    }

    pub(super) fn unary(&mut self, kind: Kind, span: Span, value: &impl VisitWith<Self>) {
        self.node(kind, span, "", |it| it.put(Slot::Value, value));
    }

    pub(super) fn pair(
        &mut self,
        kind: Kind,
        span: Span,
        name: &str,
        to: &impl VisitWith<Self>,
        value: &impl VisitWith<Self>,
    ) {
        self.node(kind, span, name, |it| {
            it.put(Slot::Target, to);
            it.put(Slot::Value, value);
        });
    }

    pub(super) fn call(
        &mut self,
        kind: Kind,
        span: Span,
        callee: &impl VisitWith<Self>,
        arguments: &impl VisitWith<Self>,
    ) {
        self.node(kind, span, "", |it| {
            it.put(Slot::Callee, callee);
            it.put(Slot::Argument, arguments);
        });
    }

    pub(super) fn function(&mut self, function: &Function, name: &str, async_at: Option<usize>) {
        let own_name = self.own_name.take();
        let node = self.node(Kind::Function, function.span, name, |it| {
            it.put(Slot::OwnName, &own_name);
            it.put(Slot::Parameter, &function.params);
            it.put(Slot::ReturnType, &function.return_type);
            it.put(Slot::Body, &function.body);
        });
        node.is_async = function.is_async;
        node.async_at = async_at.filter(|_| !function.is_generator).map(|at| at as u32);
    }

    pub(super) fn method(&mut self, span: Span, name: &str, key: Span, function: &Function, kind: MethodKind) {
        self.node(Kind::Property, span, name, |it| {
            it.slot = Slot::Value;
            it.function(function, name, (kind == MethodKind::Method).then_some(syntax::range(key).start));
        })
        .is_getter = kind == MethodKind::Getter;
    }

    pub(super) fn keyword_function(&mut self, function: &Function, name: &str) {
        let start = syntax::range(function.span).start;
        self.function(function, name, self.text[start..].find("function").map(|at| start + at));
    }
}
