//! Adds nodes to a tree, each with its parent and its slot.

use super::{Entry, Kind, Slot, Variable};
use crate::semantic::syntax::{self, Parsed};
use rustc_hash::FxHashMap;
use swc_common::{Mark, Span, Spanned};
use swc_ecma_ast::*;
use swc_ecma_visit::VisitWith;

pub(super) fn entries(parsed: &Parsed, text: &str) -> Vec<Entry> {
    let mut builder = TreeBuilder {
        text,
        unresolved: parsed.unresolved,
        entries: vec![],
        open: None,
        slot: Slot::Other,
        own_name: None,
        ambient: Vec::new(),
    };
    builder.node(Kind::Program, parsed.program.span(), "", |it| parsed.program.visit_children_with(it));
    for entry in builder.entries.iter_mut().filter(|entry| entry.kind == Kind::Identifier) {
        entry.binding.take_if(|binding| {
            builder.ambient.iter().any(|(name, it)| *name == *entry.name && it.as_u32() == *binding)
        });
    }
    builder.entries[0].range = 0..text.len();
    builder.entries
}

/// Gathers the mentions of each variable, and tells each identifier which variable is its own.
pub(super) fn index_variables(entries: &mut [Entry]) -> Vec<Variable> {
    let mut variables: Vec<Variable> = Vec::new();
    let mut numbers = FxHashMap::default();
    for index in 0..entries.len() {
        let entry = &entries[index];
        if entry.kind != Kind::Identifier {
            continue;
        }
        let is_functions_name = entry.slot == Slot::OwnName && entry.parent == Some(entry.scope as usize);
        let scope = if is_functions_name { entries[entry.scope as usize].scope } else { entry.scope } as usize;
        let number = *numbers.entry((entry.name.clone(), entry.binding)).or_insert(variables.len());
        if number == variables.len() {
            variables.push(Variable { mentions: Vec::new(), scope });
        }
        let variable = &mut variables[number];
        variable.mentions.push(index);
        while variable.scope != 0 && index >= entries[variable.scope].after {
            variable.scope = entries[variable.scope].scope as usize;
        }
        entries[index].variable = number as u32;
    }
    variables
}

pub(super) struct TreeBuilder<'a> {
    text: &'a str,
    pub unresolved: Mark,
    entries: Vec<Entry>,
    open: Option<usize>,
    /// The slot of the nodes that are added next.
    pub slot: Slot,
    /// The name of the function or class expression that is added next.
    pub own_name: Option<Ident>,
    /// The names that `declare` only tells TypeScript of. They are globals.
    pub ambient: Vec<Id>,
}

impl TreeBuilder<'_> {
    pub(super) fn node(&mut self, kind: Kind, span: Span, name: &str, children: impl FnOnce(&mut Self)) -> &mut Entry {
        let (index, parent, slot) = (self.entries.len(), self.open, std::mem::take(&mut self.slot));
        let scope = parent.map_or(0, |parent| match &self.entries[parent] {
            Entry { kind: Kind::Function, .. } => parent as u32,
            other => other.scope,
        });
        self.entries.push(Entry {
            kind,
            slot,
            range: self.without_distant_semicolon(syntax::range(span)),
            parent,
            children: Vec::new(),
            after: 0,
            name: name.into(),
            binding: None,
            variable: 0,
            scope,
            is_getter: false,
            is_type_only: false,
            is_async: false,
            async_at: None,
        });
        if let Some(parent) = parent {
            self.entries[parent].children.push(index);
        }
        self.open = Some(index);
        children(self);
        (self.open, self.slot) = (parent, slot);
        self.entries[index].after = self.entries.len();
        &mut self.entries[index]
    }

    /// In code without semicolons, one that begins a line guards that line, though it ends the statement before.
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
    pub(super) fn plain(&mut self, kind: Kind, node: &(impl VisitWith<Self> + Spanned)) -> &mut Entry {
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
        let entry = self.node(Kind::Function, function.span, name, |it| {
            it.put(Slot::OwnName, &own_name);
            it.put(Slot::Parameter, &function.params);
            it.put(Slot::ReturnType, &function.return_type);
            it.put(Slot::Body, &function.body);
        });
        entry.is_async = function.is_async;
        entry.async_at = async_at.filter(|_| !function.is_generator);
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
