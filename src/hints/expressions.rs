//! Expressions: where each one's value comes from, and what its use says about its operands.

use super::conditions::Wish;
use super::graph::{ANY, Address, Check, ITEM, LENGTH, NodeId, SCALED, Use};
use super::{Collector, bare, key_of, member_of, name_of, property_of, text_of};
use swc_ecma_ast::{
    ArrayLit, AssignExpr, AssignOp, AssignTarget, AssignTargetPat, BinExpr, BinaryOp, Expr, Lit, MemberExpr,
    MemberProp, ObjectLit, OptChainBase, Prop, PropOrSpread, SimpleAssignTarget, TsType, UnaryOp,
};
use swc_ecma_visit::VisitWith;

fn is_number(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Bin(product) => matches!(product.op, BinaryOp::Mul | BinaryOp::Div | BinaryOp::Sub),
        other => matches!(other, Expr::Lit(Lit::Num(_))),
    }
}

fn is_text(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Bin(sum) => sum.op == BinaryOp::Add && (is_text(&sum.right) || is_text(&sum.left)),
        other => matches!(other, Expr::Tpl(_) | Expr::Lit(Lit::Str(_))),
    }
}

/// The computed parts of a template or a sum of texts, and the text before, between and after them.
fn take_apart<'a>(expr: &'a Expr, between: &mut Vec<String>, parts: &mut Vec<&'a Expr>) {
    let write = |between: &mut Vec<String>, text: &str| between.last_mut().into_iter().for_each(|last| *last += text);
    match bare(expr) {
        Expr::Bin(sum) if sum.op == BinaryOp::Add => {
            take_apart(&sum.left, between, parts);
            take_apart(&sum.right, between, parts);
        }
        Expr::Tpl(template) => {
            for (position, text) in template.quasis.iter().enumerate() {
                write(between, &text.raw);
                template.exprs.get(position).into_iter().for_each(|part| take_apart(part, between, parts));
            }
        }
        Expr::Lit(Lit::Str(text)) => write(between, &text.value.to_string_lossy()),
        _ => {
            parts.push(expr);
            between.push(String::new());
        }
    }
}

impl Collector {
    /// Walks `expr`. Its node is missing where no made-up value can be its value.
    pub(super) fn value(&mut self, expr: &Expr) -> Option<NodeId> {
        match expr {
            Expr::Ident(name) => (!self.is_global(name)).then(|| self.graph.binding(name.to_id())),
            Expr::This(_) => Some(self.graph.shared("<this>")),
            Expr::Member(_) if self.is_environment(expr) => Some(self.graph.shared("<env>")),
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
                self.condition(&choice.test, Wish::EITHER);
                let (first, second) = (self.value(&choice.cons), self.value(&choice.alt));
                self.either(first, second)
            }
            Expr::Bin(_) if is_text(expr) => self.concatenation(expr),
            Expr::Bin(binary) => self.binary(binary),
            Expr::Unary(unary) if unary.op == UnaryOp::Bang => self.condition(&unary.arg, Wish::EITHER).and(None),
            Expr::Unary(unary) if matches!(unary.op, UnaryOp::Plus | UnaryOp::Minus) => {
                self.used(&unary.arg, Use::Number)
            }
            Expr::Update(update) => self.used(&update.arg, Use::Number),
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
    pub(super) fn used(&mut self, expr: &Expr, usage: Use) -> Option<NodeId> {
        let node = self.value(expr);
        self.graph.mark(node, usage);
        None
    }

    fn cast(&mut self, expr: &Expr, to: &TsType) -> Option<NodeId> {
        let node = self.value(expr)?;
        self.apply_type(node, to);
        Some(node)
    }

    fn either(&mut self, first: Option<NodeId>, second: Option<NodeId>) -> Option<NodeId> {
        let (Some(first), Some(second)) = (first, second) else { return first.or(second) };
        let node = self.graph.fresh();
        self.graph.flow(first, node);
        self.graph.flow(second, node);
        Some(node)
    }

    /// A value is of the same kind as its fallback.
    pub(super) fn resembles(&mut self, node: Option<NodeId>, fallback: &Expr) {
        let usage = match bare(fallback) {
            Expr::Lit(Lit::Str(_)) => Use::Printed,
            Expr::Lit(Lit::Num(_)) => Use::Number,
            Expr::Lit(Lit::Bool(_)) => Use::Boolean,
            Expr::Array(_) => Use::List,
            Expr::Object(_) => Use::Object,
            _ => return,
        };
        self.graph.mark(node, usage);
    }

    fn member(&mut self, member: &MemberExpr, is_optional: bool) -> Option<NodeId> {
        let owner = self.value(&member.obj);
        self.graph.mark(owner.filter(|_| is_optional), Use::Optional);
        let key = match (property_of(&member.prop), &member.prop) {
            (Some(name), _) if name == "length" => LENGTH.to_owned(),
            (Some(name), _) => name,
            (None, MemberProp::Computed(computed)) => self.computed_key(&member.obj, &computed.expr),
            (None, _) => ANY.to_owned(),
        };
        let field = self.graph.field(owner?, &key);
        self.maybe_header(&key, field);
        Some(field)
    }

    fn computed_key(&mut self, owner: &Expr, key: &Expr) -> String {
        let node = self.value(key);
        match bare(key) {
            Expr::Lit(Lit::Num(index)) => index.value.to_string(),
            Expr::Bin(_) | Expr::Update(_) if !is_text(key) => ITEM.to_owned(),
            Expr::Ident(name) if matches!(&*name.sym, "i" | "j" | "n" | "idx" | "index") => ITEM.to_owned(),
            _ => {
                self.graph.test(node, Check::KeyOf, self.operand(owner), true);
                ANY.to_owned()
            }
        }
    }

    fn binary(&mut self, binary: &BinExpr) -> Option<NodeId> {
        let (left, right) = (&*binary.left, &*binary.right);
        match binary.op {
            _ if self.comparison(binary, Wish::EITHER) => None,
            BinaryOp::LogicalAnd => {
                self.condition(left, Wish::EITHER);
                self.value(right)
            }
            BinaryOp::LogicalOr | BinaryOp::NullishCoalescing => {
                let (first, second) = (self.value(left), self.value(right));
                let is_empty = bare(right).is_lit() && text_of(right).is_none_or(|text| text.is_empty());
                let is_empty = is_empty && !matches!(bare(right), Expr::Lit(Lit::Num(number)) if number.value != 0.0);
                if !is_empty {
                    self.graph.mark(first, Use::Defaulted);
                }
                if !bare(right).is_lit() && name_of(right).is_none() {
                    self.graph.test(first, Check::Truthy, None, true);
                }
                self.resembles(first, right);
                self.either(first, second)
            }
            _ => self.arithmetic(binary),
        }
    }

    fn arithmetic(&mut self, binary: &BinExpr) -> Option<NodeId> {
        let sides = [&*binary.left, &*binary.right];
        let is_numeric = binary.op != BinaryOp::Add || sides.iter().any(|side| is_number(side));
        let result = self.graph.fresh();
        for side in sides {
            let node = self.value(side);
            self.graph.mark(node, if is_numeric { Use::Number } else { Use::Printed });
            self.graph.derive(node, SCALED, result);
        }
        Some(result)
    }

    /// Text that is joined from parts. Where it is short, what it is compared with gives each part its share.
    fn concatenation(&mut self, expr: &Expr) -> Option<NodeId> {
        let (mut between, mut parts) = (vec![String::new()], Vec::new());
        take_apart(expr, &mut between, &mut parts);
        let is_short =
            parts.len() <= 3 && between.iter().all(|text| text.len() <= 12 && !text.contains(' ') || text == " ");
        let result = is_short.then(|| self.graph.fresh());
        for (position, part) in parts.into_iter().enumerate() {
            let node = self.value(part);
            self.graph.mark(node, Use::Printed);
            if let Some(result) = result {
                self.graph.derive(node, &format!("<joined>{}", serde_json::json!([position, between])), result);
            }
        }
        result
    }

    /// `module.exports.name = value`, and `export default value`.
    pub(super) fn export_value(&mut self, name: &str, value: &Expr) -> Option<NodeId> {
        let address = Address::Shared(name.to_owned());
        self.remember(name, value);
        self.remember_entries(value);
        self.declare_schema(name, &address, value);
        self.unwrap_export(value, &address);
        let (node, shared) = (self.named_value(value, &address), self.graph.shared(&format!("={name}")));
        self.graph.flow(node, shared);
        if name != "default" {
            let module = self.graph.shared("=default");
            self.graph.store(node, module, name);
        }
        node
    }

    fn assignment(&mut self, assignment: &AssignExpr) -> Option<NodeId> {
        let right = &*assignment.right;
        let target = match &assignment.left {
            AssignTarget::Simple(SimpleAssignTarget::Member(member)) if assignment.op == AssignOp::Assign => {
                return self.assign_field(member, right);
            }
            AssignTarget::Simple(SimpleAssignTarget::Member(member)) => self.member(member, false),
            AssignTarget::Simple(SimpleAssignTarget::Ident(name)) => Some(self.graph.binding(name.to_id())),
            AssignTarget::Pat(AssignTargetPat::Object(object)) => Some(self.object_pattern(object)),
            AssignTarget::Pat(AssignTargetPat::Array(list)) => Some(self.list_pattern(list)),
            _ => None,
        };
        match assignment.op {
            AssignOp::Assign | AssignOp::OrAssign | AssignOp::NullishAssign | AssignOp::AndAssign => {
                let value = self.value(right);
                self.graph.flow(value, target?);
                target
            }
            AssignOp::AddAssign => self.used(right, Use::Printed),
            _ => self.used(right, Use::Number),
        }
    }

    fn assign_field(&mut self, member: &MemberExpr, right: &Expr) -> Option<NodeId> {
        let key = property_of(&member.prop);
        match (name_of(&member.obj).as_deref(), key.as_deref()) {
            (Some("module"), Some("exports")) => return self.export_value("default", right),
            (Some("exports"), Some(name)) => return self.export_value(name, right),
            _ => {}
        }
        let owner = self.value(&member.obj);
        let value = match &key {
            Some(name) if !bare(right).is_ident() => self.named_value(right, &Address::Shared(name.clone())),
            _ => self.value(right),
        };
        member.prop.visit_with(self);
        self.graph.mark(owner, Use::Object);
        self.graph.store(value, owner?, key.as_deref().unwrap_or(ANY));
        value
    }

    fn object(&mut self, object: &ObjectLit) -> NodeId {
        let node = self.graph.fresh();
        // Only a table at the top of a module, such as its exports, gives functions their names.
        let names_functions = self.functions.is_empty();
        for property in &object.props {
            let property = match property {
                PropOrSpread::Prop(property) => property,
                PropOrSpread::Spread(spread) => {
                    let source = self.value(&spread.expr);
                    self.graph.mark(source, Use::Object);
                    self.graph.flow(source, node);
                    continue;
                }
            };
            match &**property {
                Prop::Shorthand(name) => {
                    if names_functions {
                        self.export(name.to_id(), &name.sym);
                    }
                    let value = self.graph.binding(name.to_id());
                    self.graph.store(value, node, &name.sym);
                }
                Prop::KeyValue(pair) => {
                    let key = key_of(&pair.key).unwrap_or_else(|| ANY.to_owned());
                    let value = if names_functions || bare(&pair.value).is_arrow() || bare(&pair.value).is_fn_expr() {
                        self.named_value(&pair.value, &Address::Shared(key.clone()))
                    } else {
                        self.value(&pair.value)
                    };
                    if names_functions && member_of(&pair.value).is_some() {
                        let shared = self.graph.shared(&format!("={key}"));
                        self.graph.flow(value, shared);
                    }
                    self.graph.store(value, node, &key);
                }
                Prop::Method(method) => self.method(key_of(&method.key), &method.function),
                other => other.visit_children_with(self),
            }
        }
        node
    }

    fn list(&mut self, list: &ArrayLit) -> NodeId {
        let node = self.graph.fresh();
        for (index, element) in list.elems.iter().enumerate() {
            let Some(element) = element else { continue };
            let value = self.value(&element.expr);
            if element.spread.is_some() {
                self.graph.mark(value, Use::List);
                self.graph.flow(value, node);
            } else {
                self.graph.store(value, node, &index.to_string());
            }
        }
        node
    }
}
