//! Questions about an expression whose types have been stripped, beside those of [`crate::semantic::ast`].

use crate::semantic::ast::text_of;
use swc_ecma_ast::*;

/// `a.b`, and `a?.b` too.
pub fn as_member(expr: &Expr) -> Option<&MemberExpr> {
    match expr.unwrap_parens() {
        Expr::Member(member) => Some(member),
        Expr::OptChain(chain) => chain.base.as_member(),
        _ => None,
    }
}

/// The callee and arguments of a call, an optional call or a `new`.
pub fn as_call(expr: &Expr) -> Option<(&Expr, &[ExprOrSpread])> {
    match expr.unwrap_parens() {
        Expr::Call(call) => Some((call.callee.as_expr()?, &call.args)),
        Expr::OptChain(chain) => chain.base.as_call().map(|call| (&*call.callee, &call.args[..])),
        Expr::New(new) => Some((&new.callee, new.args.as_deref().unwrap_or(&[]))),
        Expr::TaggedTpl(tagged) => Some((&tagged.tag, &[])),
        _ => None,
    }
}

pub fn property(prop: &MemberProp) -> Option<String> {
    match prop {
        MemberProp::Ident(name) => Some(name.sym.to_string()),
        MemberProp::PrivateName(name) => Some(format!("#{}", name.name)),
        MemberProp::Computed(computed) => text_of(&computed.expr),
    }
}

/// The last name in `a` or `a.b.c`.
pub fn name(expr: &Expr) -> Option<String> {
    match expr.unwrap_parens() {
        Expr::Ident(ident) => Some(ident.sym.to_string()),
        // Compilers write an imported function's call as `(0, lib.f)()`.
        Expr::Seq(sequence) => name(sequence.exprs.last()?),
        other => property(&as_member(other)?.prop),
    }
}

/// What a chain of members, calls and `await`s starts from; a `require` counts as a start.
pub fn root(mut expr: &Expr) -> &Expr {
    loop {
        expr = expr.unwrap_parens();
        expr = match (expr, as_member(expr), as_call(expr)) {
            (_, _, Some((callee, _))) if callee.is_ident_ref_to("require") => return expr,
            (Expr::Await(waiting), ..) => &waiting.arg,
            (_, Some(member), _) => &member.obj,
            (_, _, Some((callee, _))) => callee,
            _ => return expr,
        };
    }
}

/// The variable, or the field of `this`, that a chain starts from.
pub fn holder(expr: &Expr) -> Option<String> {
    match (as_member(expr), as_call(expr), expr.unwrap_parens()) {
        (Some(member), ..) if member.obj.is_this() => property(&member.prop),
        (Some(member), ..) => holder(&member.obj),
        (_, Some((callee, _)), _) => holder(callee),
        (.., Expr::Await(waiting)) => holder(&waiting.arg),
        (.., other) => other.as_ident().map(|ident| ident.sym.to_string()),
    }
}

/// `a.b.c`, if the expression is no more than that.
pub fn dotted(expr: &Expr) -> Option<String> {
    match expr.unwrap_parens() {
        Expr::Ident(ident) => Some(ident.sym.to_string()),
        Expr::This(_) => Some("this".into()),
        other => as_member(other).and_then(|member| Some(dotted(&member.obj)? + "." + &property(&member.prop)?)),
    }
}

/// The parameters of a function that is written out here.
pub fn parameters(expr: &Expr) -> Option<Vec<&Pat>> {
    match expr.unwrap_parens() {
        Expr::Arrow(arrow) => Some(arrow.params.iter().collect()),
        Expr::Fn(function) => Some(function.function.params.iter().map(|param| &param.pat).collect()),
        _ => None,
    }
}

pub fn is_function(expr: &Expr) -> bool {
    matches!(expr.unwrap_parens(), Expr::Arrow(_) | Expr::Fn(_) | Expr::Class(_))
}

/// Whether control never runs off the end of `stmt`.
pub fn jumps(stmt: &Stmt) -> bool {
    match stmt {
        Stmt::Return(_) | Stmt::Throw(_) | Stmt::Continue(_) | Stmt::Break(_) => true,
        Stmt::Block(block) => block.stmts.last().is_some_and(jumps),
        Stmt::If(branch) => jumps(&branch.cons) && branch.alt.as_deref().is_some_and(jumps),
        _ => false,
    }
}
