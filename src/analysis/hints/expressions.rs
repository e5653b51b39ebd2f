//! Expressions: where each one's value comes from, and the fields that they read.

use super::Collector;
use super::graph::{ANY, Address, ENV, HEADERS, ITEM, LENGTH, NodeId, THIS, TestKind, UsedAs};
use super::operators::is_text;
use super::preferred_branch::PreferredBranch;
use crate::semantic::ast::{bare, is_environment, property_of};
use swc_ecma_ast::{Expr, Lit, MemberExpr, MemberProp, OptChainBase, TsType, UnaryOp};
use swc_ecma_visit::VisitWith;

impl Collector {
    /// Walks `expr`. Its node is missing where no made-up value can be its value.
    pub(super) fn value(&mut self, expr: &Expr) -> Option<NodeId> {
        match expr {
            Expr::Ident(name) => (!self.is_global(name)).then(|| self.graph.binding(name.to_id())),
            Expr::This(_) => Some(self.graph.shared(THIS)),
            Expr::Member(_) if is_environment(expr) => Some(self.graph.shared(ENV)),
            Expr::Member(member) => self.member(member, false),
            Expr::OptChain(chain) => match &*chain.base {
                OptChainBase::Member(member) => self.member(member, chain.optional),
                OptChainBase::Call(_) => self.call(expr, None),
            },
            Expr::Call(call) if call.callee.is_expr() => self.call(expr, call.type_args.as_deref()),
            Expr::New(_) => self.call(expr, None),
            Expr::Await(awaited) => self.value(&awaited.arg),
            Expr::Yield(yielded) => self.value(yielded.arg.as_deref()?),
            Expr::Paren(inner) => self.value(&inner.expr),
            Expr::TsNonNull(inner) => self.value(&inner.expr),
            Expr::TsConstAssertion(inner) => self.value(&inner.expr),
            Expr::TsSatisfies(inner) => self.value(&inner.expr),
            Expr::TsAs(cast) => self.cast(&cast.expr, &cast.type_ann),
            Expr::TsTypeAssertion(cast) => self.cast(&cast.expr, &cast.type_ann),
            Expr::Seq(sequence) => sequence.exprs.iter().fold(None, |_, part| self.value(part)),
            Expr::Cond(choice) => {
                self.condition(&choice.test, PreferredBranch::EITHER);
                let (first, second) = (self.value(&choice.cons), self.value(&choice.alt));
                self.either(first, second)
            }
            Expr::Bin(_) if is_text(expr) => self.concatenation(expr),
            Expr::Bin(binary) => self.binary(binary),
            Expr::Unary(unary) if unary.op == UnaryOp::Bang => {
                self.condition(&unary.arg, PreferredBranch::EITHER).and(None)
            }
            Expr::Unary(unary) if matches!(unary.op, UnaryOp::Plus | UnaryOp::Minus) => {
                self.used(&unary.arg, UsedAs::Number)
            }
            Expr::Update(update) => self.used(&update.arg, UsedAs::Number),
            Expr::Tpl(_) => self.concatenation(expr),
            Expr::Assign(assignment) => self.assignment(assignment),
            Expr::Object(object) => Some(self.object(object)),
            Expr::Array(list) => Some(self.list(list)),
            Expr::Fn(_) | Expr::Arrow(_) => self.written_function(expr).and(None),
            Expr::Class(_) => self.named_value(expr, &Address::Shared("<class>".to_owned())),
            _ => {
                expr.visit_children_with(self);
                None
            }
        }
    }

    /// Walks an operand whose value goes no further.
    pub(super) fn used(&mut self, expr: &Expr, usage: UsedAs) -> Option<NodeId> {
        let node = self.value(expr);
        self.graph.mark(node, usage);
        None
    }

    fn cast(&mut self, expr: &Expr, to: &TsType) -> Option<NodeId> {
        let node = self.value(expr)?;
        self.apply_type(node, to);
        Some(node)
    }

    pub(super) fn member(&mut self, member: &MemberExpr, is_optional: bool) -> Option<NodeId> {
        let owner = self.value(&member.obj);
        self.graph.mark(owner.filter(|_| is_optional), UsedAs::Optional);
        let key = match (property_of(&member.prop), &member.prop) {
            (Some(name), _) if name == "length" => LENGTH.to_owned(),
            (Some(name), _) => name,
            (None, MemberProp::Computed(computed)) => self.computed_key(&member.obj, &computed.expr),
            (None, _) => ANY.to_owned(),
        };
        let field = self.graph.field(owner?, &key);
        self.maybe_header(&key, field);
        if key != ANY || !is_environment(&member.obj) {
            return Some(field);
        }
        // Each helper that reads a variable by its name treats the value in its own way.
        let read = self.graph.fresh();
        self.graph.flow(field, read);
        Some(read)
    }

    /// Code often copies a request's headers before it reads one, so a header is known by its name.
    pub(super) fn maybe_header(&mut self, name: &str, value: NodeId) {
        let folded = name.to_ascii_lowercase();
        let is_token = folded.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
        let is_known = matches!(&*folded, "authorization" | "cookie");
        if is_token && (is_known || folded.starts_with("x-") || folded.ends_with("-signature")) {
            let headers = self.graph.shared(HEADERS);
            self.graph.derive(Some(headers), name, value);
        }
    }

    fn computed_key(&mut self, owner: &Expr, key: &Expr) -> String {
        let node = self.value(key);
        match bare(key) {
            Expr::Lit(Lit::Num(index)) => index.value.to_string(),
            Expr::Bin(_) | Expr::Update(_) if !is_text(key) => ITEM.to_owned(),
            Expr::Ident(name) if matches!(&*name.sym, "i" | "j" | "n" | "idx" | "index") => ITEM.to_owned(),
            _ => {
                self.graph.test(node, TestKind::KeyOf, self.operand(owner), true);
                ANY.to_owned()
            }
        }
    }
}
