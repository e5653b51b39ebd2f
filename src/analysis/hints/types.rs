//! What TypeScript's annotations say about a value.

use super::Collector;
use super::constants::literal;
use super::graph::{ANY, Address, FunctionSlot, ITEM, NodeId, TestKind, UsedAs};
use crate::semantic::ast::{name_of, text_of};
use swc_ecma_ast::{
    TsEntityName, TsInterfaceDecl, TsKeywordTypeKind, TsLit, TsType, TsTypeAnn, TsTypeElement, TsTypeRef,
    TsUnionOrIntersectionType,
};

fn referred_name(reference: &TsTypeRef) -> &str {
    match &reference.type_name {
        TsEntityName::Ident(name) => &name.sym,
        TsEntityName::TsQualifiedName(qualified) => &qualified.right.sym,
    }
}

impl Collector {
    pub(super) fn type_named(&mut self, name: &str) -> NodeId {
        self.graph.shared(&format!(":{name}"))
    }

    pub(super) fn annotate(&mut self, node: NodeId, annotation: Option<&TsTypeAnn>) {
        if let Some(annotation) = annotation {
            self.apply_type(node, &annotation.type_ann);
        }
    }

    /// `const handler: SQSHandler` and `Handler<SQSEvent>` give the type of the first parameter.
    pub(super) fn type_handler(&mut self, annotation: Option<&TsTypeAnn>, address: &Address) {
        let Some(TsType::TsTypeRef(reference)) = annotation.map(|annotation| &*annotation.type_ann) else { return };
        let name = referred_name(reference);
        if !name.contains("Handler") {
            return;
        }
        let (event, named) = (self.graph.slot(address, FunctionSlot::Parameter(0)), self.type_named(name));
        self.graph.flow(event, named);
        if let ("Handler", Some(given)) = (name, reference.type_params.as_ref().and_then(|all| all.params.first())) {
            self.apply_type(event, given);
        }
    }

    pub(super) fn declare_interface(&mut self, interface: &TsInterfaceDecl) {
        let node = self.type_named(&interface.id.sym);
        for parent in interface.extends.iter().filter_map(|parent| name_of(&parent.expr)) {
            let parent = self.type_named(&parent);
            self.graph.flow(node, parent);
        }
        self.apply_members(node, &interface.body.body);
    }

    pub(super) fn apply_type(&mut self, node: NodeId, written: &TsType) {
        match written {
            TsType::TsKeywordType(keyword) => match keyword.kind {
                TsKeywordTypeKind::TsStringKeyword => self.graph.mark(node, UsedAs::Text),
                TsKeywordTypeKind::TsNumberKeyword => self.graph.mark(node, UsedAs::Number),
                TsKeywordTypeKind::TsBooleanKeyword => self.graph.mark(node, UsedAs::Boolean),
                TsKeywordTypeKind::TsObjectKeyword => self.graph.mark(node, UsedAs::Object),
                _ => {}
            },
            TsType::TsLitType(only) => {
                if let TsLit::Str(text) = &only.lit {
                    self.graph.test(node, TestKind::Among, Some(literal(text.value.to_string_lossy())), true);
                }
            }
            TsType::TsArrayType(list) => self.apply_items(node, &list.elem_type),
            TsType::TsTypeLit(object) => self.apply_members(node, &object.members),
            TsType::TsParenthesizedType(inner) => self.apply_type(node, &inner.type_ann),
            TsType::TsTypeOperator(inner) if inner.type_ann.is_ts_array_type() => {
                self.apply_type(node, &inner.type_ann)
            }
            TsType::TsUnionOrIntersectionType(combined) => {
                let parts = match combined {
                    TsUnionOrIntersectionType::TsUnionType(union) => &union.types,
                    TsUnionOrIntersectionType::TsIntersectionType(intersection) => &intersection.types,
                };
                parts.iter().for_each(|part| self.apply_type(node, part));
            }
            TsType::TsTypeRef(reference) => self.apply_reference(node, reference),
            _ => {}
        }
    }

    fn apply_reference(&mut self, node: NodeId, reference: &TsTypeRef) {
        let arguments = reference.type_params.as_ref().map_or(&[][..], |all| &all.params);
        match (referred_name(reference), arguments) {
            ("Array" | "ReadonlyArray", [item]) => self.apply_items(node, item),
            ("Promise" | "Partial" | "Required" | "Readonly" | "Omit" | "Pick" | "NonNullable", [inner, ..]) => {
                self.apply_type(node, inner);
            }
            ("Record", [_, value]) => {
                let field = self.graph.field(node, ANY);
                self.apply_type(field, value);
            }
            ("Date", _) => self.graph.mark(node, UsedAs::Date),
            (name, _) => {
                let named = self.type_named(name);
                self.graph.flow(node, named);
            }
        }
    }

    fn apply_items(&mut self, node: NodeId, item: &TsType) {
        self.graph.mark(node, UsedAs::List);
        let field = self.graph.field(node, ITEM);
        self.apply_type(field, item);
    }

    fn apply_members(&mut self, node: NodeId, members: &[TsTypeElement]) {
        self.graph.mark(node, UsedAs::Object);
        for property in members.iter().filter_map(TsTypeElement::as_ts_property_signature) {
            let Some(key) = text_of(&property.key).or_else(|| name_of(&property.key)) else { continue };
            let field = self.graph.field(node, &key);
            if property.optional {
                self.graph.mark(field, UsedAs::Optional);
            }
            self.annotate(field, property.type_ann.as_deref());
        }
    }
}
