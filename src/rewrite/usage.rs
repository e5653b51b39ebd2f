//! What the code around each call does with it.

use super::shape::{self, as_call, as_member, dotted};
use super::sites::{Call, Extent, flag};
use super::storage::{Storage, StorageUses, member_storage, storage_of, variable};
use crate::protocol::UNNAMED;
use crate::semantic::ast::{bound_names, key_of};
use crate::semantic::syntax::Parsed;
use rustc_hash::{FxHashMap, FxHashSet};
use swc_common::{Spanned, SyntaxContext};
use swc_ecma_ast::*;
use swc_ecma_visit::{Visit, VisitWith};

const WAITS_FOR_ARGUMENT: &[&str] = &["all", "allSettled", "race", "any", "waitUntil"];
const CALLBACK_NAMES: &[&str] = &["cb", "callback", "done", "next", "onDone", "onComplete"];
/// How many of the calls around the mention of a callback are taken to hand it on.
const CALLBACK_REACH: usize = 3;
const MAX_LABEL: usize = 48;

/// Each call, `new` and tagged template of the module, by where it stands.
pub fn collect(parsed: &Parsed) -> FxHashMap<Extent, Call> {
    let mut usage = Usage { unresolved: parsed.global_context(), ..Default::default() };
    parsed.program.visit_with(&mut usage);
    let waited_for = usage.uses.waited_for();
    for (extent, place) in &usage.stored {
        let call = usage.calls.entry(*extent).or_default();
        call.stored_in = Some(place.0.clone());
        call.flags |= if waited_for.contains(place) { flag::KEPT } else { 0 };
    }
    usage.calls
}

#[derive(Default)]
struct Usage {
    unresolved: SyntaxContext,
    calls: FxHashMap<Extent, Call>,
    stored: Vec<(Extent, Storage)>,
    uses: StorageUses,
    callees: FxHashSet<Extent>,
    /// The calls around the node being visited, the outermost first.
    open_calls: Vec<Extent>,
}

/// The call in short: `db.users.find()`, `db.collection().find()`, or the last name alone.
fn label(callee: &Expr) -> String {
    let name = shape::name(callee).unwrap_or_default();
    // The last link of a chain says little without the first ones: `db.from().update()…eq()`.
    let links: Vec<_> = std::iter::successors(Some(callee), |link| Some(as_call(&as_member(link)?.obj)?.0)).collect();
    let shown = links.last().and_then(|first| dotted(first)).map(|first| match links[..] {
        [] | [_] => first,
        [_, _] => format!("{first}().{name}"),
        [.., second, _] => {
            let gap = if links.len() > 3 { "…" } else { "." };
            format!("{first}().{}(){gap}{name}", shape::name(second).unwrap_or_default())
        }
    });
    match shown {
        Some(path) if path.len() <= MAX_LABEL => format!("{path}()"),
        _ if name.is_empty() => "function()".into(),
        _ => format!("{name}()"),
    }
}

fn is_error_first(function: &Expr) -> bool {
    let first = shape::parameters(function).and_then(|params| Some(params.first()?.as_ident()?.sym.to_lowercase()));
    first.is_some_and(|name| name == "e" || name.contains("err"))
}

/// The expressions whose value `expr` may take.
fn for_each_value(expr: &Expr, each: &mut dyn FnMut(&Expr)) {
    match expr.unwrap_parens() {
        Expr::Cond(choice) => [&choice.cons, &choice.alt].into_iter().for_each(|arm| for_each_value(arm, each)),
        Expr::Bin(binary) if binary.op.may_short_circuit() => {
            [&binary.left, &binary.right].into_iter().for_each(|side| for_each_value(side, each));
        }
        Expr::Seq(sequence) => sequence.exprs.last().into_iter().for_each(|last| for_each_value(last, each)),
        Expr::Array(list) => list.elems.iter().flatten().for_each(|item| for_each_value(&item.expr, each)),
        other => each(other),
    }
}

impl Usage {
    fn entry(&mut self, call: &Expr) -> &mut Call {
        self.calls.entry(call.span().into()).or_default()
    }

    fn mark(&mut self, expr: &Expr, flags: u16) {
        for_each_value(expr, &mut |value| {
            if as_call(value).is_some() || value.is_call() {
                self.entry(value).flags |= flags;
            } else if flags & flag::AWAITED != 0 {
                self.uses.awaited.extend(storage_of(value));
            } else if flags & flag::RETURNED != 0 {
                self.uses.returned.extend(storage_of(value));
            }
        });
    }

    /// Marks what a combinator is given, through `list.map(item => call(item))` and `Object.values(jobs)`.
    fn mark_joined(&mut self, list: &Expr) {
        self.mark(list, flag::AWAITED);
        let Some((callee, args)) = as_call(list) else { return };
        self.uses.awaited.extend(as_member(callee).and_then(|method| storage_of(&method.obj)));
        for arg in args {
            match arg.expr.as_arrow().map(|arrow| &*arrow.body) {
                Some(ArrowFunctionBody::Expr(body)) => self.mark(body, flag::AWAITED),
                Some(ArrowFunctionBody::FunctionBody(body)) => {
                    let returned = body.stmts.iter().filter_map(|stmt| stmt.as_return_stmt()?.arg.as_ref());
                    returned.for_each(|value| self.mark(value, flag::AWAITED));
                }
                None => self.uses.awaited.extend(storage_of(&arg.expr)),
            }
        }
    }

    fn store(&mut self, value: &Expr, place: &Storage) {
        for_each_value(value, &mut |value| {
            if as_call(value).is_some() {
                self.stored.push((value.span().into(), place.clone()));
            }
        });
    }

    fn assign(&mut self, names: Vec<Storage>, value: &Expr) {
        if let [name] = &names[..] {
            self.store(value, name);
        }
    }

    fn describe(&mut self, call: &Expr, callee: &Expr, args: &[ExprOrSpread]) {
        let name = shape::name(callee).unwrap_or_default();
        let member = as_member(callee);
        let has = |holds: bool, flag: u16| if holds { flag } else { 0 };
        let is_global = shape::root(callee).as_ident().is_some_and(|root| root.ctxt == self.unresolved);
        let flags = has(call.is_new(), flag::CONSTRUCTS)
            | has(args.iter().any(|arg| shape::is_function(&arg.expr)), flag::TAKES_FUNCTION)
            | has(args.last().is_some_and(|arg| is_error_first(&arg.expr)), flag::ERROR_FIRST)
            | has(member.is_some_and(|member| dotted(&member.obj).is_some()), flag::ON_VARIABLE)
            | has(is_global && dotted(callee).is_some(), flag::GLOBAL);
        if let Some(member) = member {
            self.describe_method(&name, &member.obj, args);
        }
        // Supabase's `waitUntil` does not call `then`, so it sends no lazy query.
        let takes_thenables = member.and_then(|member| shape::name(&member.obj)).is_none_or(|it| it != "EdgeRuntime");
        if let Some(list) = args.first().filter(|_| takes_thenables && WAITS_FOR_ARGUMENT.contains(&&*name)) {
            self.mark_joined(&list.expr);
        }
        let entry = self.entry(call);
        entry.flags |= flags;
        entry.label = if call.is_new() { format!("new {}", label(callee)) } else { label(callee) };
        entry.name_at = Extent::from(member.map_or(call.span(), |member| member.prop.span())).start;
        entry.owner = member.map_or(String::new(), |it| shape::name(&it.obj).unwrap_or_else(|| UNNAMED.into()));
        entry.callee = name;
        entry.receiver = shape::holder(callee);
    }

    fn describe_method(&mut self, name: &str, object: &Expr, args: &[ExprOrSpread]) {
        let ignores_value = |arg: &ExprOrSpread| match shape::parameters(&arg.expr) {
            Some(params) => params.is_empty(),
            None => arg.expr.is_ident_ref_to("end"),
        };
        match name {
            "finally" => self.mark(object, flag::AWAITED | flag::UNREAD),
            "then" if args.first().is_some_and(ignores_value) => self.mark(object, flag::AWAITED | flag::UNREAD),
            "then" | "catch" => self.mark(object, flag::AWAITED),
            "push" | "add" | "set" | "unshift" => {
                if let (Some(list), Some(item)) = (storage_of(object), args.last()) {
                    self.store(&item.expr, &list);
                }
            }
            _ => {}
        }
        self.mark(object, flag::RECEIVER);
    }
}

impl Visit for Usage {
    fn visit_expr(&mut self, expr: &Expr) {
        let call = as_call(expr).filter(|_| !expr.is_paren());
        if let Some((callee, args)) = call {
            self.describe(expr, callee, args);
            self.open_calls.push(expr.span().into());
            self.callees.insert(callee.unwrap_parens().span().into());
        } else if let Some(member) = as_member(expr)
            && !self.callees.contains(&expr.unwrap_parens().span().into())
        {
            self.uses.read_field(member);
        }
        match expr {
            Expr::Await(waiting) => self.mark(&waiting.arg, flag::AWAITED),
            Expr::Yield(YieldExpr { arg: Some(arg), .. }) => self.mark(arg, flag::AWAITED),
            Expr::Unary(unary) if unary.op == UnaryOp::Void => self.mark(&unary.arg, flag::DISCARDED),
            Expr::Call(call) if call.callee.is_import() => self.entry(expr).label = "import()".into(),
            Expr::Ident(ident) if CALLBACK_NAMES.contains(&&*ident.sym) => {
                for extent in self.open_calls.iter().rev().take(CALLBACK_REACH) {
                    self.calls.entry(*extent).or_default().flags |= flag::PASSES_CALLBACK;
                }
            }
            _ => {}
        }
        expr.visit_children_with(self);
        if call.is_some() {
            self.open_calls.pop();
        }
    }

    fn visit_expr_stmt(&mut self, stmt: &ExprStmt) {
        match stmt.expr.unwrap_parens() {
            Expr::Await(waiting) => self.mark(&waiting.arg, flag::UNREAD),
            other => self.mark(other, flag::DISCARDED),
        }
        stmt.visit_children_with(self);
    }

    fn visit_return_stmt(&mut self, stmt: &ReturnStmt) {
        stmt.arg.iter().for_each(|value| self.mark(value, flag::RETURNED));
        stmt.visit_children_with(self);
    }

    fn visit_arrow_function_body(&mut self, body: &ArrowFunctionBody) {
        if let ArrowFunctionBody::Expr(value) = body {
            self.mark(value, flag::RETURNED);
        }
        body.visit_children_with(self);
    }

    fn visit_for_of_stmt(&mut self, stmt: &ForOfStmt) {
        self.uses.loop_over(&stmt.right, &stmt.left);
        if stmt.is_await {
            self.mark(&stmt.right, flag::AWAITED);
        }
        stmt.visit_children_with(self);
    }

    fn visit_var_declarator(&mut self, declarator: &VarDeclarator) {
        if let Some(value) = &declarator.init {
            if !declarator.name.is_ident() {
                self.uses.take_apart(value);
            }
            self.assign(bound_names(&declarator.name).iter().map(variable).collect(), value);
        }
        declarator.visit_children_with(self);
    }

    fn visit_assign_expr(&mut self, assignment: &AssignExpr) {
        let name = match assignment.left.as_simple() {
            Some(SimpleAssignTarget::Ident(name)) => Some(variable(name)),
            Some(SimpleAssignTarget::Member(member)) => member_storage(member),
            _ => None,
        };
        self.assign(name.into_iter().collect(), &assignment.right);
        assignment.visit_children_with(self);
    }

    fn visit_class_prop(&mut self, field: &ClassProp) {
        if let Some(value) = &field.value {
            self.assign(key_of(&field.key).map(|key| (key, None)).into_iter().collect(), value);
        }
        field.visit_children_with(self);
    }
}
