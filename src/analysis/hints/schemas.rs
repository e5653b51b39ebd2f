//! What validation schemas demand: those built by chained calls (zod, Joi, yup) and JSON Schema.

use super::Collector;
use super::constants::literal;
use super::graph::{Address, FunctionSlot, ITEM, LENGTH, NodeId, Operand, SCHEMAS, TestKind, UsedAs};
use crate::semantic::ast::{bare, call_of, entries, is_named, member_of, name_of, root_of, text_of};
use swc_ecma_ast::{Expr, ExprOrSpread, ObjectLit};

const BUILDERS: [&str; 7] = ["z", "zod", "Joi", "joi", "yup", "Yup", "v"];

fn use_named(name: &str) -> Option<UsedAs> {
    Some(match name {
        "string" => UsedAs::Text,
        "number" | "integer" | "int" => UsedAs::Number,
        "boolean" | "bool" => UsedAs::Boolean,
        "array" => UsedAs::List,
        "object" | "record" => UsedAs::Object,
        "date" | "datetime" | "date-time" | "isoDate" => UsedAs::Date,
        "url" | "uri" => UsedAs::Url,
        "email" => UsedAs::Email,
        "uuid" | "guid" => UsedAs::Uuid,
        "optional" | "nullish" | "default" => UsedAs::Optional,
        _ => return None,
    })
}

fn is_schema(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Object(object) => entries(object).any(|(key, value)| key == "properties" && bare(value).is_object()),
        built => {
            let root = root_of(built).as_ident();
            call_of(built).is_some() && root.is_some_and(|root| BUILDERS.contains(&&*root.sym))
        }
    }
}

impl Collector {
    fn schema_named(&mut self, name: &str) -> NodeId {
        self.graph.shared(&format!("schema {name}"))
    }

    pub(super) fn declare_schema(&mut self, name: &str, address: &Address, value: &Expr) {
        let node = match call_of(value) {
            _ if is_schema(value) => self.schema_named(name),
            Some((callee, _)) if is_named(callee, "extend") => self.schema_named(name),
            // `const validate = ajv.compile(schema)`
            Some((callee, [schema])) if is_named(callee, "compile") => {
                let checked = self.graph.slot(address, FunctionSlot::Parameter(0));
                return self.apply_schema(checked, &schema.expr);
            }
            _ => return,
        };
        self.apply_schema(node, value);
        // Middleware applies a schema out of sight, most often to a request's body.
        let all = self.graph.shared(SCHEMAS);
        self.graph.flow(all, node);
    }

    pub(super) fn apply_schema(&mut self, node: NodeId, schema: &Expr) {
        self.graph.mark(node, UsedAs::Declared);
        if let Some((callee, arguments)) = call_of(schema) {
            return self.apply_link(node, callee, arguments);
        }
        match bare(schema) {
            Expr::Object(object) => self.apply_json_schema(node, object),
            named => {
                if let Some(name) = name_of(named) {
                    let named = self.schema_named(&name);
                    self.graph.flow(node, named);
                }
            }
        }
    }

    fn apply_fields(&mut self, node: NodeId, fields: &ObjectLit) {
        for (key, schema) in entries(fields) {
            let field = self.graph.field(node, &key);
            self.apply_schema(field, schema);
        }
    }

    /// One call of a chain such as `z.string().min(3)`.
    fn apply_link(&mut self, node: NodeId, callee: &Expr, arguments: &[ExprOrSpread]) {
        let Some(method) = name_of(callee) else { return };
        if let Some(usage) = use_named(&method) {
            self.graph.mark(node, usage);
        }
        let first = arguments.first().map(|first| bare(&first.expr));
        match (method.as_str(), first) {
            ("object" | "strictObject" | "keys" | "shape" | "extend", Some(Expr::Object(fields))) => {
                self.apply_fields(node, fields);
            }
            ("array" | "items" | "of", Some(item)) => {
                let field = self.graph.field(node, ITEM);
                self.apply_schema(field, item);
            }
            ("enum" | "literal" | "valid" | "oneOf", _) => {
                let allowed = arguments.iter().filter_map(|argument| self.operand(&argument.expr)).collect();
                self.graph.test(node, TestKind::Among, Some(Operand::List(allowed)), true);
            }
            ("nativeEnum", Some(table)) => {
                self.graph.test(node, TestKind::Among, name_of(table).map(Operand::ValuesOf), true);
            }
            ("union" | "discriminatedUnion", _) => {
                let options = arguments.last().and_then(|last| last.expr.as_array());
                if let Some(option) = options.and_then(|options| options.elems.first()?.as_ref()) {
                    self.apply_schema(node, &option.expr);
                }
            }
            (_, Some(bound)) => self.apply_bound(node, &method, bound),
            _ => {}
        }
        if let Some((receiver, _)) = member_of(callee) {
            self.apply_schema(node, receiver);
        }
    }

    fn apply_bound(&mut self, node: NodeId, keyword: &str, bound: &Expr) {
        let operand = self.operand(bound);
        let (check, want) = match keyword {
            "length" => (TestKind::Equals, true),
            "min" | "gte" | "minimum" | "minLength" => (TestKind::Below, false),
            "max" | "lte" | "maximum" | "maxLength" => (TestKind::Above, false),
            "startsWith" => return self.graph.test(node, TestKind::StartsWith, operand, true),
            "regex" | "pattern" | "matches" => {
                let pattern = text_of(bound).map(|source| Operand::Pattern(source, String::new()));
                return self.graph.test(node, TestKind::Matches, pattern.or(operand), true);
            }
            _ => return,
        };
        // Whether it bounds a number or a length shows only in the value's kind.
        let length = self.graph.field(node, LENGTH);
        self.graph.test(length, check, operand, want);
    }

    fn apply_json_schema(&mut self, node: NodeId, schema: &ObjectLit) {
        for (keyword, value) in entries(schema) {
            match (keyword.as_str(), bare(value)) {
                ("properties", Expr::Object(fields)) => self.apply_fields(node, fields),
                ("items", item) => {
                    let field = self.graph.field(node, ITEM);
                    self.apply_schema(field, item);
                }
                ("type" | "format", name) => {
                    if let Some(usage) = text_of(name).as_deref().and_then(use_named) {
                        self.graph.mark(node, usage);
                    }
                }
                ("enum" | "const", allowed) => {
                    let allowed = self.operand(allowed).unwrap_or_else(|| literal(""));
                    self.graph.test(node, TestKind::Among, Some(allowed), true);
                }
                (keyword, bound) => self.apply_bound(node, keyword, bound),
            }
        }
    }
}
