//! The pieces of syntax that the rewrite adds.

use swc_common::DUMMY_SP;
use swc_common::util::take::Take;
use swc_ecma_ast::*;

pub fn ident(name: &str) -> Ident {
    Ident::new_no_ctxt(name.into(), DUMMY_SP)
}

pub fn number(value: u32) -> Expr {
    Expr::Lit(Lit::Num(Number { span: DUMMY_SP, value: value.into(), raw: None }))
}

pub fn object(entries: impl IntoIterator<Item = (PropName, Expr)>) -> Expr {
    let prop = |(key, value): (PropName, Expr)| Prop::KeyValue(KeyValueProp { key, value: value.into() }).into();
    ObjectLit { span: DUMMY_SP, props: entries.into_iter().map(prop).collect() }.into()
}

/// `$pg.NAME`, a method of instrument/kernel/probes.js or of the loader.
pub fn method(name: &str) -> Callee {
    let prop = MemberProp::Ident(IdentName::new(name.into(), DUMMY_SP));
    Callee::Expr(Box::new(Expr::Member(MemberExpr { span: DUMMY_SP, obj: ident("$pg").into(), prop })))
}

pub fn probe(name: &str, args: impl IntoIterator<Item = Expr>) -> Expr {
    let args = args.into_iter().map(ExprOrSpread::from).collect();
    Expr::Call(CallExpr { callee: method(name), args, ..Default::default() })
}

/// Replaces `expr` with `$pg.NAME(site, expr)`.
pub fn wrap(name: &str, site: u32, expr: &mut Expr) {
    *expr = probe(name, [number(site), expr.take()]);
}

/// Replaces `expr` with `(first, expr)`.
pub fn precede(first: Expr, expr: &mut Expr) {
    *expr = Expr::Seq(SeqExpr { span: DUMMY_SP, exprs: vec![first.into(), expr.take().into()] });
}

pub fn statement(expr: Expr) -> Stmt {
    Stmt::Expr(ExprStmt { span: DUMMY_SP, expr: expr.into() })
}

/// Puts `expr` first among `stmts`, but after `'use strict'`.
pub fn prepend(expr: Expr, stmts: &mut Vec<Stmt>) {
    let directives = stmts.iter().take_while(|stmt| stmt.as_expr().is_some_and(|s| s.expr.is_lit())).count();
    stmts.insert(directives, statement(expr));
}

pub fn binary(left: Expr, op: BinaryOp, right: Expr) -> Expr {
    Expr::Bin(BinExpr { span: DUMMY_SP, op, left: left.into(), right: right.into() })
}
