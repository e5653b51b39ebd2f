//! Inserts the calls of `$pg` (instrument/kernel/probes.js). Each probe passes a value through unchanged, so that
//! `this`, the order of evaluation and the order of microtasks stay as they were.

mod branches;
mod calls;
mod steering;
mod variables;

use super::build::{self, number, probe, wrap};
use super::conditions::Conditions;
use super::sites::{Call, Extent, Site, SiteKind};
use super::state::SharedState;
use super::usage;
use crate::semantic;
use crate::semantic::syntax::Parsed;
use rustc_hash::{FxHashMap, FxHashSet};
use swc_common::util::take::Take;
use swc_common::{Span, Spanned};
use swc_ecma_ast::*;
use swc_ecma_visit::{VisitMut, VisitMutWith};

/// Probes the program and returns its sites.
pub fn insert(parsed: &mut Parsed, model: &'static semantic::Module) -> Vec<Site> {
    let text = &model.tree.text;
    let whole = Extent { start: 0, end: text.len() as u32 };
    let mut prober = Prober {
        model,
        sites: Vec::new(),
        assignable: steering::assignable(&parsed.program),
        supplied: FxHashSet::default(),
        calls: usage::collect(parsed),
        conditions: Conditions::new(text),
        shared: SharedState::of(parsed),
        statement: whole,
        function: whole,
        depth: 0,
    };
    parsed.program.visit_mut_with(&mut prober);
    prober.finish_module(&mut parsed.program);
    prober.sites
}

struct Prober<'a> {
    model: &'static semantic::Module,
    sites: Vec<Site>,
    /// The variables that a probe may assign to, and those that one does.
    assignable: FxHashSet<Id>,
    supplied: FxHashSet<Id>,
    calls: FxHashMap<Extent, Call>,
    conditions: Conditions<'a>,
    shared: SharedState,
    statement: Extent,
    function: Extent,
    /// How many functions deep the visit is.
    depth: usize,
}

impl Prober<'_> {
    fn site(&mut self, kind: SiteKind, span: Span) -> u32 {
        let extent = if span.is_dummy() { self.statement } else { span.into() };
        let statement = if self.statement.contains(extent) { self.statement } else { extent };
        let tree = &self.model.tree;
        let node = tree.exactly_at(extent.range()).unwrap_or_else(|| tree.around(extent.range()));
        self.sites.push(Site { kind, extent, statement, node });
        self.sites.len() as u32 - 1
    }

    fn in_statement(&mut self, span: Span, visit: impl FnOnce(&mut Self)) {
        let outer = self.statement;
        if !span.is_dummy() {
            self.statement = span.into();
        }
        visit(self);
        self.statement = outer;
    }

    fn in_function(&mut self, span: Span, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.function, span.into());
        self.depth += 1;
        visit(self);
        self.depth -= 1;
        self.function = outer;
    }

    fn probe_return(&mut self, stmt: &mut Stmt) {
        let site = self.site(SiteKind::Exit, stmt.span());
        match stmt {
            Stmt::Return(ReturnStmt { arg: Some(value), .. }) => wrap("leave", site, value),
            Stmt::Throw(throw) => wrap("raise", site, &mut throw.arg),
            // In an async generator, `return undefined` takes a microtask more than `return`.
            _ => {
                let stmts = vec![build::statement(probe("leave", [number(site)])), stmt.take()];
                *stmt = Stmt::Block(BlockStmt { stmts, ..Default::default() });
            }
        }
    }
}

/// The part of a statement that stands for it in a finding.
fn head(stmt: &Stmt) -> Span {
    match stmt {
        Stmt::If(IfStmt { test, .. })
        | Stmt::While(WhileStmt { test, .. })
        | Stmt::DoWhile(DoWhileStmt { test, .. }) => test.span(),
        Stmt::Switch(switch) => switch.discriminant.span(),
        Stmt::ForOf(ForOfStmt { span, right, .. }) | Stmt::ForIn(ForInStmt { span, right, .. }) => {
            span.with_hi(right.span().hi.max(span.lo))
        }
        Stmt::For(counted) => counted.span.with_hi(counted.body.span().lo.max(counted.span.lo)),
        other => other.span(),
    }
}

impl VisitMut for Prober<'_> {
    fn visit_mut_module_decl(&mut self, declaration: &mut ModuleDecl) {
        self.in_statement(declaration.span(), |prober| declaration.visit_mut_children_with(prober));
    }

    fn visit_mut_class_member(&mut self, member: &mut ClassMember) {
        self.in_statement(member.span(), |prober| member.visit_mut_children_with(prober));
    }

    fn visit_mut_stmt(&mut self, stmt: &mut Stmt) {
        self.in_statement(head(stmt), |prober| match stmt {
            Stmt::If(branch) => prober.probe_if(branch),
            Stmt::Switch(switch) => prober.probe_switch(switch),
            Stmt::Try(attempt) => prober.probe_try(attempt),
            Stmt::Return(_) | Stmt::Throw(_) => {
                stmt.visit_mut_children_with(prober);
                prober.probe_return(stmt);
            }
            _ => {
                stmt.visit_mut_children_with(prober);
                prober.probe_loop(stmt);
            }
        });
    }

    fn visit_mut_expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Call(_) | Expr::New(_) | Expr::TaggedTpl(_) => self.probe_call(expr),
            Expr::OptChain(_) => self.probe_chain(expr),
            Expr::Await(waiting) => {
                waiting.arg.visit_mut_with(self);
                let site = self.site(SiteKind::Await, waiting.span);
                wrap("wait", site, &mut waiting.arg);
                wrap("woke", site, expr);
            }
            Expr::Cond(choice) => self.probe_ternary(choice),
            Expr::Bin(binary) if matches!(binary.op, BinaryOp::LogicalAnd | BinaryOp::LogicalOr) => {
                self.probe_logical(binary);
            }
            Expr::Unary(unary) if unary.op == UnaryOp::Delete => self.visit_reference(&mut unary.arg),
            Expr::Ident(_) | Expr::Member(_) => self.probe_read(expr),
            Expr::Assign(assignment) => self.probe_assignment(assignment),
            Expr::Update(_) => self.probe_update(expr),
            _ => expr.visit_mut_children_with(self),
        }
    }

    fn visit_mut_prop(&mut self, prop: &mut Prop) {
        self.expand_shorthand(prop);
        prop.visit_mut_children_with(self);
    }

    fn visit_mut_pat(&mut self, pat: &mut Pat) {
        match pat {
            Pat::Expr(target) => self.visit_reference(target),
            _ => pat.visit_mut_children_with(self),
        }
    }

    fn visit_mut_var_decl(&mut self, declaration: &mut VarDecl) {
        self.conditions.learn(declaration);
        declaration.visit_mut_children_with(self);
    }

    fn visit_mut_function(&mut self, function: &mut Function) {
        let before = self.sites.len();
        self.in_function(function.span, |prober| function.visit_mut_children_with(prober));
        if let Some((entry, body)) = self.entry(before, function.span).zip(function.body.as_mut()) {
            build::prepend(entry, &mut body.stmts);
        }
    }

    fn visit_mut_arrow_expr(&mut self, arrow: &mut ArrowExpr) {
        let before = self.sites.len();
        self.in_function(arrow.span, |prober| arrow.visit_mut_children_with(prober));
        match (self.entry(before, arrow.span), &mut *arrow.body) {
            (Some(entry), ArrowFunctionBody::Expr(body)) => build::precede(entry, body),
            (Some(entry), ArrowFunctionBody::FunctionBody(body)) => build::prepend(entry, &mut body.stmts),
            (None, _) => {}
        }
    }

    fn visit_mut_constructor(&mut self, constructor: &mut Constructor) {
        let before = self.sites.len();
        self.in_function(constructor.span, |prober| constructor.visit_mut_children_with(prober));
        if let Some((entry, body)) = self.entry(before, constructor.span).zip(constructor.body.as_mut()) {
            build::prepend(entry, &mut body.stmts);
        }
    }
}
