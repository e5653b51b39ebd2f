//! What a module reads from values and compares them with, for `instrument/shapes`.
//!
//! The result is a graph of where values go. It ignores the order of statements, as it only guides made-up
//! values: a wrong hint costs a run, never a finding.

mod bindings;
mod calls;
mod conditions;
mod constants;
mod expressions;
mod graph;
mod schemas;
mod statements;
mod types;

use crate::syntax::Parsed;
use graph::{Graph, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};
use swc_common::{Span, SyntaxContext};
use swc_ecma_ast::{Expr, Id, Ident, MemberProp, OptChainBase, PropName};
use swc_ecma_visit::VisitWith;

/// Past this, a module is a bundle, and its hints would cost more than they give.
const MAX_NODES: usize = 150_000;

/// The hints of one of the user's modules, taken before its types are stripped.
pub fn collect(parsed: &Parsed) -> serde_json::Value {
    let mut collector = Collector {
        graph: Graph::default(),
        unresolved: SyntaxContext::empty().apply_mark(parsed.unresolved),
        origins: FxHashMap::default(),
        package_exports: FxHashMap::default(),
        continuations: FxHashMap::default(),
        predicates: FxHashSet::default(),
        functions: Vec::new(),
    };
    parsed.program.visit_with(&mut collector);
    if collector.graph.size() > MAX_NODES {
        return serde_json::Value::Null;
    }
    serde_json::to_value(&collector.graph).unwrap_or_default()
}

/// Where an imported binding comes from.
#[derive(Clone, Debug, PartialEq)]
enum Origin {
    Package,
    /// Another of the user's modules, which exports it under this name.
    Project(String),
}

/// A `resolve` or a callback, which makes the argument at `position` the result of its promise or function.
struct Continuation {
    position: usize,
    result: NodeId,
}

struct Collector {
    graph: Graph,
    unresolved: SyntaxContext,
    origins: FxHashMap<Id, Origin>,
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
        ident.ctxt == self.unresolved
    }
}

/// `expr` without the parentheses and type syntax around it.
fn bare(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => bare(&inner.expr),
        Expr::TsAs(inner) => bare(&inner.expr),
        Expr::TsNonNull(inner) => bare(&inner.expr),
        Expr::TsSatisfies(inner) => bare(&inner.expr),
        Expr::TsConstAssertion(inner) => bare(&inner.expr),
        Expr::TsTypeAssertion(inner) => bare(&inner.expr),
        _ => expr,
    }
}

fn text_of(expr: &Expr) -> Option<String> {
    match bare(expr) {
        Expr::Lit(swc_ecma_ast::Lit::Str(text)) => Some(text.value.to_string_lossy().into_owned()),
        Expr::Tpl(template) if template.exprs.is_empty() => Some(template.quasis[0].raw.to_string()),
        _ => None,
    }
}

fn key_of(key: &PropName) -> Option<String> {
    match key {
        PropName::Ident(name) => Some(name.sym.to_string()),
        PropName::Str(text) => Some(text.value.to_string_lossy().into_owned()),
        PropName::Computed(computed) => text_of(&computed.expr),
        PropName::Num(_) | PropName::BigInt(_) => None,
    }
}

fn property_of(property: &MemberProp) -> Option<String> {
    match property {
        MemberProp::Ident(name) => Some(name.sym.to_string()),
        MemberProp::PrivateName(private) => Some(private.name.to_string()),
        MemberProp::Computed(computed) => text_of(&computed.expr),
    }
}

/// The object and property of `a.b` or `a?.b`.
fn member_of(expr: &Expr) -> Option<(&Expr, &MemberProp)> {
    let member = match bare(expr) {
        Expr::Member(member) => member,
        Expr::OptChain(chain) => chain.base.as_member()?,
        _ => return None,
    };
    Some((&member.obj, &member.prop))
}

/// The callee and arguments of `f(a)`, `f?.(a)` or `new F(a)`.
fn call_of(expr: &Expr) -> Option<(&Expr, &[swc_ecma_ast::ExprOrSpread])> {
    match bare(expr) {
        Expr::Call(call) => Some((call.callee.as_expr()?, &call.args)),
        Expr::New(call) => Some((&call.callee, call.args.as_deref().unwrap_or_default())),
        Expr::OptChain(chain) => match &*chain.base {
            OptChainBase::Call(call) => Some((&call.callee, &call.args)),
            OptChainBase::Member(_) => None,
        },
        _ => None,
    }
}

/// The last name in `a`, `a.b` or `a['b']`.
fn name_of(expr: &Expr) -> Option<String> {
    match bare(expr) {
        Expr::Ident(ident) => Some(ident.sym.to_string()),
        other => property_of(member_of(other)?.1),
    }
}

/// What a chain of reads and calls begins with: the `a` of `a.b().c`.
fn root_of(expr: &Expr) -> &Expr {
    match (member_of(expr), call_of(expr)) {
        (Some((inner, _)), _) | (_, Some((inner, _))) => root_of(inner),
        _ => bare(expr),
    }
}
