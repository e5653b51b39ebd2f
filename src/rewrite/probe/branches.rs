//! Conditions, `switch`es and loops, so that the explorer can see and force them.

use super::Prober;
use super::steering::TestedValue;
use crate::rewrite::build::{self, number, probe, wrap};
use crate::rewrite::shape::jumps;
use crate::rewrite::sites::{Arm, Extent, SiteKind};
use crate::semantic::production;
use swc_common::util::take::Take;
use swc_common::{Span, Spanned};
use swc_ecma_ast::*;
use swc_ecma_visit::VisitMutWith;

fn arm_over(span: Span) -> Arm {
    Arm { leads_to: vec![span.into()], ..Default::default() }
}

impl Prober<'_> {
    /// Probes each term of a condition; `arms` are for its being false and true.
    fn probe_condition(&mut self, condition: &mut Expr, arms: [Arm; 2]) {
        match condition {
            Expr::Paren(parenthesized) => self.probe_condition(&mut parenthesized.expr, arms),
            Expr::Unary(unary) if unary.op == UnaryOp::Bang => {
                let [if_false, if_true] = arms;
                self.probe_condition(&mut unary.arg, [if_true, if_false]);
            }
            Expr::Bin(binary) if matches!(binary.op, BinaryOp::LogicalAnd | BinaryOp::LogicalOr) => {
                let mut left_arms = arms.clone();
                left_arms[usize::from(binary.op == BinaryOp::LogicalAnd)].leads_to.push(binary.right.span().into());
                self.probe_condition(&mut binary.left, left_arms);
                self.probe_condition(&mut binary.right, arms);
            }
            term => {
                let (mut question, span) = (self.conditions.question(term), term.span());
                if span.is_dummy() {
                    return term.visit_mut_with(self);
                }
                question.in_production =
                    production::answer(self.model, self.model.tree.around(Extent::from(span).range()));
                question.constant |= question.in_production.is_some();
                let (answer, tested) = (question.in_production, TestedValue::of(term));
                term.visit_mut_with(self);
                let site = self.site(SiteKind::Test(question, Box::new(arms)), span);
                if let Some(answer) = answer {
                    let asked = std::mem::replace(term, Lit::from(answer).into());
                    build::precede(asked, term);
                }
                let supply = tested.and_then(|tested| self.supply(site, tested));
                *term = probe("test", [number(site), term.take()].into_iter().chain(supply));
            }
        }
    }

    pub(super) fn probe_if(&mut self, branch: &mut IfStmt) {
        let bodies = [branch.alt.as_deref(), Some(&*branch.cons)];
        let exits = bodies.map(|body| body.is_some_and(jumps));
        let rest = Extent { start: Extent::from(branch.span).end, end: self.function.end };
        let arms = [0, 1].map(|side| {
            let own = bodies[side].map(|body| body.span().into());
            let after = (exits[1 - side] && !exits[side]).then_some(rest);
            Arm { leads_to: own.into_iter().chain(after).collect(), exits: exits[side], ..Arm::default() }
        });
        self.probe_condition(&mut branch.test, arms);
        branch.cons.visit_mut_with(self);
        branch.alt.visit_mut_with(self);
    }

    pub(super) fn probe_ternary(&mut self, choice: &mut CondExpr) {
        self.probe_condition(&mut choice.test, [arm_over(choice.alt.span()), arm_over(choice.cons.span())]);
        choice.cons.visit_mut_with(self);
        choice.alt.visit_mut_with(self);
    }

    /// Probes the answer of `item => condition`, on which the rest of the function may depend, if that is its form.
    pub(super) fn probe_predicate(&mut self, predicate: &mut Expr) -> bool {
        let Expr::Arrow(ArrowExpr { span, params, body, is_async: false, .. }) = predicate else { return false };
        let answer = match &mut **body {
            ArrowFunctionBody::Expr(answer) => answer,
            ArrowFunctionBody::FunctionBody(body) => match &mut body.stmts[..] {
                [Stmt::Return(ReturnStmt { arg: Some(answer), .. })] => answer,
                _ => return false,
            },
        };
        let rest =
            Arm { leads_to: vec![Extent { start: Extent::from(*span).end, ..self.function }], ..Default::default() };
        self.in_function(*span, |prober| {
            params.visit_mut_with(prober);
            prober.probe_condition(answer, [rest.clone(), rest]);
        });
        true
    }

    /// `a && call()` and `a || call()` outside a condition.
    pub(super) fn probe_logical(&mut self, binary: &mut BinExpr) {
        let (right, before) = (binary.right.span(), self.sites.len());
        binary.right.visit_mut_with(self);
        if !self.sites[before..].iter().any(|site| matches!(site.kind, SiteKind::Call(_) | SiteKind::Await)) {
            return binary.left.visit_mut_with(self);
        }
        let mut arms = [Arm::default(), Arm::default()];
        arms[usize::from(binary.op == BinaryOp::LogicalAnd)] = arm_over(right);
        self.probe_condition(&mut binary.left, arms);
    }

    pub(super) fn probe_switch(&mut self, switch: &mut SwitchStmt) {
        let span = switch.discriminant.span();
        switch.visit_mut_children_with(self);
        let site = self.site(SiteKind::Switch(Vec::new()), span);
        wrap("select", site, &mut switch.discriminant);
        let mut arms = Vec::new();
        let (model, mut is_fallen_into) = (self.model, false);
        let node = |span: Span| model.tree.around(Extent::from(span).range());
        for (index, case) in switch.cases.iter_mut().enumerate() {
            let is_skipped = |label: &Expr| production::skips_case(model, node(span), node(label.span()));
            let is_dead = !is_fallen_into && case.test.as_deref().is_some_and(is_skipped);
            is_fallen_into = !is_dead && !case.cons.last().is_some_and(jumps);
            let exits = case.cons.last().is_some_and(|last| last.is_throw() || last.is_return_stmt());
            let entry = self.site(SiteKind::Case, case.span);
            arms.push(Arm { exits, entry, is_dead, ..arm_over(case.span) });
            if let Some(label) = &mut case.test {
                **label = probe("label", [number(site), number(index as u32), *label.take()]);
            }
            case.cons.insert(0, build::statement(probe("reach", [number(entry)])));
        }
        self.sites[site as usize].kind = SiteKind::Switch(arms);
    }

    /// A loop that does not count its turns may be kept going for ever by made-up values.
    pub(super) fn probe_loop(&mut self, stmt: &mut Stmt) {
        let span = super::head(stmt);
        let test = match stmt {
            Stmt::While(WhileStmt { test, .. }) | Stmt::DoWhile(DoWhileStmt { test, .. }) => test,
            Stmt::For(ForStmt { test, update: None, .. }) => test.get_or_insert_with(|| Lit::from(true).into()),
            Stmt::ForOf(ForOfStmt { is_await: true, right, .. }) => {
                return wrap("reach", self.site(SiteKind::Await, span), right);
            }
            _ => return,
        };
        wrap("again", self.site(SiteKind::Loop, span), test);
    }
}
