//! Calls become `$pg.back(site, f(a, $pg.call(site, b)))`, which keeps the user's call stack.

use super::Prober;
use crate::rewrite::build::{self, number, probe, wrap};
use crate::rewrite::shape;
use crate::rewrite::sites::SiteKind;
use swc_common::util::take::Take;
use swc_common::{DUMMY_SP, Span, Spanned};
use swc_ecma_ast::*;
use swc_ecma_visit::VisitMutWith;

/// Makes the last thing evaluated before the call announce it.
fn announce(site: u32, args: &mut Vec<ExprOrSpread>) {
    match args.last_mut() {
        Some(last) => wrap("call", site, &mut last.expr),
        None => args.push(ExprOrSpread { spread: Some(DUMMY_SP), expr: probe("bare", [number(site)]).into() }),
    }
}

/// `$pg.skip(site) || call`, so that a plan can give the call another outcome.
fn allow_override(site: u32, call: &mut Expr) {
    *call = build::binary(probe("skip", [number(site)]), BinaryOp::LogicalOr, call.take());
}

/// Lets the kernel see the error that a `.catch(error => …)` takes.
fn report_rejection(handler: &mut Expr) {
    let seen = |param: Option<&Pat>| Some(probe("rejected", [param?.as_ident()?.id.clone().into()]));
    match handler {
        Expr::Arrow(arrow) => match (seen(arrow.params.first()), &mut *arrow.body) {
            (Some(seen), ArrowFunctionBody::Expr(body)) => build::precede(seen, body),
            (Some(seen), ArrowFunctionBody::FunctionBody(body)) => build::prepend(seen, &mut body.stmts),
            (None, _) => {}
        },
        Expr::Fn(FnExpr { function, .. }) => {
            if let (Some(seen), Some(body)) = (seen(function.params.first().map(|p| &p.pat)), &mut function.body) {
                build::prepend(seen, &mut body.stmts);
            }
        }
        _ => {}
    }
}

impl Prober<'_> {
    fn call_site(&mut self, span: Span) -> u32 {
        let call = self.calls.get(&span.into()).cloned().unwrap_or_default();
        self.site(SiteKind::Call(call), span)
    }

    fn probe_arguments(&mut self, span: Span, args: &mut Vec<ExprOrSpread>) -> u32 {
        let callee = self.calls.get(&span.into()).map_or("", |call| &call.callee);
        let selects = matches!(callee, "filter" | "find" | "findIndex" | "findLast" | "some" | "every");
        if !(selects && args.len() == 1 && self.probe_predicate(&mut args[0].expr)) {
            args.visit_mut_with(self);
        }
        let site = self.call_site(span);
        if self.sites[site as usize].call().is_some_and(|call| call.callee == "catch") {
            args.iter_mut().for_each(|handler| report_rejection(&mut handler.expr));
        }
        let before_last = args.iter_mut().rev().skip(1).filter(|arg| shape::is_function(&arg.expr));
        before_last.for_each(|function| *function.expr = probe("given", [*function.expr.take()]));
        announce(site, args);
        site
    }

    pub(super) fn probe_call(&mut self, expr: &mut Expr) {
        let span = expr.span();
        let site = match expr {
            // Code that an earlier pass generated is not the user's.
            _ if span.is_dummy() => return expr.visit_mut_children_with(self),
            Expr::Call(call) => {
                if let Callee::Expr(callee) = &mut call.callee {
                    self.visit_reference(callee);
                }
                self.probe_arguments(span, &mut call.args)
            }
            Expr::New(new) => {
                self.visit_reference(&mut new.callee);
                self.probe_arguments(span, new.args.get_or_insert_default())
            }
            Expr::TaggedTpl(tagged) => {
                self.visit_reference(&mut tagged.tag);
                tagged.tpl.visit_mut_with(self);
                let site = self.call_site(span);
                match tagged.tpl.exprs.last_mut() {
                    Some(last) => wrap("call", site, last),
                    None => build::precede(probe("call", [number(site)]), expr),
                }
                site
            }
            _ => return,
        };
        allow_override(site, expr);
        wrap("back", site, expr);
    }

    /// A probe inside an optional chain would cut it in two, so its calls all return at its end.
    pub(super) fn probe_chain(&mut self, expr: &mut Expr) {
        let mut sites = Vec::new();
        self.probe_links(expr, &mut sites);
        sites.last().into_iter().for_each(|&last| allow_override(last, expr));
        sites.into_iter().rev().for_each(|site| wrap("back", site, expr));
    }

    pub(super) fn probe_links(&mut self, expr: &mut Expr, sites: &mut Vec<u32>) {
        let Expr::OptChain(chain) = expr else { return expr.visit_mut_with(self) };
        match &mut *chain.base {
            OptChainBase::Member(member) => {
                self.probe_links(&mut member.obj, sites);
                member.prop.visit_mut_with(self);
            }
            OptChainBase::Call(call) => {
                if call.callee.is_opt_chain() {
                    self.probe_links(&mut call.callee, sites);
                } else {
                    self.visit_reference(&mut call.callee);
                }
                sites.push(self.probe_arguments(chain.span, &mut call.args));
            }
        }
    }

    /// A `catch` drops the frames that the exception unwound.
    pub(super) fn probe_try(&mut self, attempt: &mut TryStmt) {
        let first = self.sites.len() as u32;
        attempt.block.visit_mut_with(self);
        let end = self.sites.len() as u32;
        attempt.handler.visit_mut_with(self);
        attempt.finalizer.visit_mut_with(self);
        if let Some(handler) = &mut attempt.handler {
            let param = handler.param.get_or_insert_with(|| build::ident("$pgError").into());
            let error = param.as_ident().map(|name| name.id.clone().into());
            build::prepend(
                probe("caught", [number(first), number(end)].into_iter().chain(error)),
                &mut handler.body.stmts,
            );
        }
        if let Some(finalizer) = &mut attempt.finalizer {
            build::prepend(probe("caught", [number(first), number(self.sites.len() as u32)]), &mut finalizer.stmts);
        }
    }
}
