//! Which reads and writes concern state that outlives an invocation.

use super::shape;
use super::sites::State;
use crate::semantic::ast::bound_names;
use crate::semantic::syntax::Parsed;
use rustc_hash::FxHashSet;
use swc_common::SyntaxContext;
use swc_ecma_ast::*;
use swc_ecma_visit::{Visit, VisitWith};

pub struct SharedState {
    top_level: SyntaxContext,
    unresolved: SyntaxContext,
    /// Module-level variables that are assigned after their declaration.
    reassigned: FxHashSet<Id>,
}

impl SharedState {
    pub fn of(parsed: &Parsed) -> Self {
        let top_level = SyntaxContext::empty().apply_mark(parsed.top_level);
        let mut state = Self { top_level, unresolved: parsed.global_context(), reassigned: FxHashSet::default() };
        parsed.program.visit_with(&mut state);
        state
    }

    pub fn variable(&self, name: &Ident) -> Option<State> {
        self.reassigned.contains(&name.to_id()).then(|| State::Variable(name.sym.to_string()))
    }

    /// The field, if its object is a module-level variable, a global object or `this`, or lies below one.
    pub fn field(&self, member: &MemberExpr) -> Option<State> {
        let shared = match &*member.obj {
            Expr::This(_) => true,
            Expr::Ident(name) if name.ctxt == self.unresolved => matches!(&*name.sym, "global" | "globalThis"),
            Expr::Ident(name) => name.ctxt == self.top_level,
            Expr::Member(outer) => self.field(outer).is_some(),
            _ => false,
        };
        if shared { shape::property(&member.prop).map(State::Field) } else { None }
    }

    fn note(&mut self, name: Option<&Ident>) {
        self.reassigned.extend(name.filter(|name| name.ctxt == self.top_level).map(Ident::to_id));
    }
}

/// Whether assigning `value` may give another result in the next invocation.
pub fn may_differ(value: &Expr) -> bool {
    let from_environment = shape::root(value).is_ident_ref_to("process");
    !value.unwrap_parens().is_lit() && !shape::is_function(value) && !from_environment
}

impl Visit for SharedState {
    fn visit_assign_expr(&mut self, assignment: &AssignExpr) {
        match &assignment.left {
            AssignTarget::Simple(target) => self.note(target.as_ident().map(|name| &name.id)),
            AssignTarget::Pat(pattern) => {
                bound_names(pattern).iter().for_each(|name| self.note(Some(name)));
            }
        }
        assignment.visit_children_with(self);
    }

    fn visit_update_expr(&mut self, update: &UpdateExpr) {
        self.note(update.arg.as_ident());
        update.visit_children_with(self);
    }
}
