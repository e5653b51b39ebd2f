//! Reads and writes of state that outlives an invocation, for `stale-state`.

use super::Prober;
use crate::rewrite::build::wrap;
use crate::rewrite::sites::{SiteKind, State};
use crate::rewrite::state::may_differ;
use crate::semantic::ast::bound_names;
use swc_common::{Span, Spanned};
use swc_ecma_ast::*;
use swc_ecma_visit::VisitMutWith;

impl Prober<'_> {
    /// Probes `value`, if there is state to report and the code runs in a function.
    fn report(&mut self, kind: Option<SiteKind>, span: Span, value: &mut Expr) {
        let Some(kind) = kind.filter(|_| self.depth > 0 && !span.is_dummy()) else { return };
        let name = if matches!(kind, SiteKind::Read(_)) { "read" } else { "write" };
        wrap(name, self.site(kind, span), value);
    }

    /// Visits something that is called, deleted or assigned to, and so must stay a reference.
    pub(super) fn visit_reference(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Paren(parenthesized) => self.visit_reference(&mut parenthesized.expr),
            Expr::Ident(_) => {}
            Expr::Member(member) => member.visit_mut_children_with(self),
            Expr::OptChain(chain) if chain.base.is_member() => self.probe_links(expr, &mut Vec::new()),
            _ => expr.visit_mut_with(self),
        }
    }

    pub(super) fn probe_read(&mut self, expr: &mut Expr) {
        let span = expr.span();
        match expr {
            Expr::Member(member) => {
                let field = self.shared.field(member);
                member.visit_mut_children_with(self);
                self.report(field.map(SiteKind::Read), span, &mut member.obj);
            }
            _ => {
                let variable = expr.as_ident().and_then(|name| self.shared.variable(name));
                self.report(variable.map(SiteKind::Read), span, expr);
            }
        }
    }

    /// `{ user }` has no room for a probe, and `{ user: user }` has.
    pub(super) fn expand_shorthand(&mut self, prop: &mut Prop) {
        if let Prop::Shorthand(name) = prop
            && name.sym != "__proto__"
            && self.shared.variable(name).is_some()
        {
            *prop = Prop::KeyValue(KeyValueProp { key: name.clone().into(), value: name.clone().into() });
        }
    }

    pub(super) fn probe_assignment(&mut self, assignment: &mut AssignExpr) {
        let span = assignment.span;
        let changes = may_differ(&assignment.right) || assignment.op == AssignOp::AddAssign;
        let written = |state: Option<State>| state.filter(|_| changes).map(SiteKind::Write);
        assignment.right.visit_mut_with(self);
        match &mut assignment.left {
            AssignTarget::Simple(SimpleAssignTarget::Ident(name)) => {
                self.report(written(self.shared.variable(name)), span, &mut assignment.right);
            }
            AssignTarget::Simple(SimpleAssignTarget::Member(member)) => {
                let field = self.shared.field(member).filter(|_| !assignment.op.may_short_circuit());
                member.visit_mut_children_with(self);
                self.report(written(field), span, &mut member.obj);
            }
            AssignTarget::Simple(SimpleAssignTarget::Paren(target)) => self.visit_reference(&mut target.expr),
            AssignTarget::Simple(other) => other.visit_mut_with(self),
            AssignTarget::Pat(pattern) => {
                for name in bound_names(&*pattern) {
                    self.report(written(self.shared.variable(&name)), span, &mut assignment.right);
                }
                pattern.visit_mut_with(self);
            }
        }
    }

    pub(super) fn probe_update(&mut self, expr: &mut Expr) {
        let Expr::Update(UpdateExpr { arg, span, .. }) = expr else { return };
        let span = *span;
        let variable = arg.as_ident().and_then(|name| self.shared.variable(name));
        let field = arg.as_member().and_then(|member| self.shared.field(member));
        self.visit_reference(arg);
        match &mut **arg {
            Expr::Member(member) => self.report(field.map(SiteKind::Write), span, &mut member.obj),
            _ => self.report(variable.map(SiteKind::Write), span, expr),
        }
    }
}
