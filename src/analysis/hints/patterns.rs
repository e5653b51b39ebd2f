//! Patterns: where a value goes when it is given a name or taken apart.

use super::Collector;
use super::graph::{ANY, ITEM, NodeId, UsedAs};
use crate::semantic::ast::key_of;
use swc_ecma_ast::{ArrayPat, ObjectPat, ObjectPatProp, Pat};

impl Collector {
    /// The node that a value which is assigned to `pattern` goes to.
    pub(super) fn pattern(&mut self, pattern: &Pat) -> NodeId {
        match pattern {
            Pat::Ident(name) => {
                let node = self.graph.binding(name.to_id());
                self.annotate(node, name.type_ann.as_deref());
                node
            }
            Pat::Assign(defaulted) => {
                let node = self.pattern(&defaulted.left);
                self.graph.mark(node, UsedAs::Defaulted);
                self.resembles(Some(node), &defaulted.right);
                let fallback = self.value(&defaulted.right);
                self.graph.flow(fallback, node);
                node
            }
            Pat::Object(object) => self.object_pattern(object),
            Pat::Array(list) => self.list_pattern(list),
            Pat::Rest(rest) => {
                let (item, list) = (self.graph.fresh(), self.pattern(&rest.arg));
                self.graph.store(item, list, ITEM);
                item
            }
            Pat::Expr(target) => self.value(target).unwrap_or_else(|| self.graph.fresh()),
            Pat::Invalid(_) => self.graph.fresh(),
        }
    }

    pub(super) fn object_pattern(&mut self, object: &ObjectPat) -> NodeId {
        let node = self.graph.fresh();
        self.annotate(node, object.type_ann.as_deref());
        for property in &object.props {
            let (from, to) = match property {
                ObjectPatProp::KeyValue(pair) => {
                    let key = key_of(&pair.key).unwrap_or_else(|| ANY.to_owned());
                    (self.graph.field(node, &key), self.pattern(&pair.value))
                }
                ObjectPatProp::Assign(short) => {
                    let variable = self.graph.binding(short.key.to_id());
                    if let Some(fallback) = &short.value {
                        self.graph.mark(variable, UsedAs::Defaulted);
                        self.resembles(Some(variable), fallback);
                        self.value(fallback);
                    }
                    (self.graph.field(node, &short.key.sym), variable)
                }
                ObjectPatProp::Rest(rest) => (node, self.pattern(&rest.arg)),
            };
            self.graph.flow(from, to);
        }
        node
    }

    pub(super) fn list_pattern(&mut self, list: &ArrayPat) -> NodeId {
        let node = self.graph.fresh();
        self.graph.mark(node, UsedAs::List);
        for (index, element) in list.elems.iter().enumerate() {
            let Some(element) = element else { continue };
            let (item, target) = (self.graph.field(node, &index.to_string()), self.pattern(element));
            self.graph.flow(item, target);
        }
        node
    }
}
