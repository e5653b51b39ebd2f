//! Assignments, and object and list literals: the expressions that put a value somewhere.

use super::Collector;
use super::graph::{ANY, Address, NodeId, UsedAs};
use crate::semantic::ast::{bare, is_function, key_of, member_of, name_of, property_of};
use swc_ecma_ast::{
    ArrayLit, AssignExpr, AssignOp, AssignTarget, AssignTargetPat, Expr, MemberExpr, ObjectLit, Prop, PropOrSpread,
    SimpleAssignTarget,
};
use swc_ecma_visit::VisitWith;

impl Collector {
    pub(super) fn assignment(&mut self, assignment: &AssignExpr) -> Option<NodeId> {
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
            AssignOp::AddAssign => self.used(right, UsedAs::Printed),
            _ => self.used(right, UsedAs::Number),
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
        self.graph.mark(owner, UsedAs::Object);
        self.graph.store(value, owner?, key.as_deref().unwrap_or(ANY));
        value
    }

    pub(super) fn object(&mut self, object: &ObjectLit) -> NodeId {
        let node = self.graph.fresh();
        // Only a table at the top of a module, such as its exports, gives functions their names.
        let names_functions = self.functions.is_empty();
        for property in &object.props {
            let property = match property {
                PropOrSpread::Prop(property) => property,
                PropOrSpread::Spread(spread) => {
                    let source = self.value(&spread.expr);
                    self.graph.mark(source, UsedAs::Object);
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
                    let value = if names_functions || is_function(&pair.value) {
                        self.named_value(&pair.value, &Address::Shared(key.clone()))
                    } else {
                        self.value(&pair.value)
                    };
                    if names_functions && member_of(&pair.value).is_some() {
                        let shared = self.graph.exported(&key);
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

    pub(super) fn list(&mut self, list: &ArrayLit) -> NodeId {
        let node = self.graph.fresh();
        for (index, element) in list.elems.iter().enumerate() {
            let Some(element) = element else { continue };
            let value = self.value(&element.expr);
            if element.spread.is_some() {
                self.graph.mark(value, UsedAs::List);
                self.graph.flow(value, node);
            } else {
                self.graph.store(value, node, &index.to_string());
            }
        }
        node
    }
}
