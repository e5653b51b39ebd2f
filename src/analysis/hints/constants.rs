//! The values that code compares with: literals, named constants, tables and environment variables.

use super::Collector;
use super::graph::Operand;
use crate::semantic::ast::{
    bare, call_of, entries, is_environment, is_named, key_of, member_of, name_of, property_of, text_of,
};
use swc_ecma_ast::{BinaryOp, Expr, Lit, ObjectLit, Prop, UnaryOp};

const MAX_ITEMS: usize = 40;
const MAX_TEXT: usize = 200;

pub fn literal(value: impl Into<serde_json::Value>) -> Operand {
    Operand::Literal(value.into())
}

/// The name that stands for each table inside the one that is called `name`, as `routes[kind]` may be any of them.
fn inner_tables(name: &str) -> String {
    format!("{name}[]")
}

impl Collector {
    /// What `expr` may be, if that can be told without running it.
    pub(super) fn operand(&self, expr: &Expr) -> Option<Operand> {
        if let Some(text) = text_of(expr) {
            return (text.len() <= MAX_TEXT).then(|| literal(text));
        }
        if let Some((callee, arguments)) = call_of(expr) {
            return self.called_operand(callee, arguments.first().map(|argument| &*argument.expr));
        }
        match bare(expr) {
            Expr::Lit(Lit::Num(number)) => Some(literal(number.value)),
            Expr::Lit(Lit::Bool(flag)) => Some(literal(flag.value)),
            Expr::Lit(Lit::Regex(regex)) => Some(Operand::Pattern(regex.exp.to_string(), regex.flags.to_string())),
            Expr::Unary(unary) if unary.op == UnaryOp::Minus => Some(literal(-unary.arg.as_lit()?.as_num()?.value)),
            Expr::Bin(either) if matches!(either.op, BinaryOp::LogicalOr | BinaryOp::NullishCoalescing) => {
                self.operand(&either.right)
            }
            Expr::Array(list) => {
                let items = list.elems.iter().flatten().take(MAX_ITEMS);
                Some(Operand::List(items.filter_map(|item| self.operand(&item.expr)).collect()))
            }
            Expr::Object(table) => Some(self.table(table)),
            other => match member_of(other) {
                Some((owner, property)) if is_environment(owner) => property_of(property).map(Operand::Env),
                Some((table, property)) if property_of(property).is_none() => {
                    Some(Operand::Named(inner_tables(&name_of(table)?)))
                }
                _ => name_of(other).map(Operand::Named),
            },
        }
    }

    fn called_operand(&self, callee: &Expr, argument: Option<&Expr>) -> Option<Operand> {
        match name_of(callee)?.as_str() {
            "Set" | "freeze" | "String" => self.operand(argument?),
            "RegExp" => Some(Operand::Pattern(text_of(argument?)?, String::new())),
            "values" | "nativeEnum" => name_of(argument?).map(Operand::ValuesOf),
            // A table's items are its keys.
            "keys" => self.operand(argument?),
            "Map" => {
                let pairs = bare(argument?).as_array()?.elems.iter().flatten();
                let keys = pairs.filter_map(|pair| text_of(&pair.expr.as_array()?.elems.first()?.as_ref()?.expr));
                Some(Operand::Keys(keys.take(MAX_ITEMS).collect()))
            }
            "toLowerCase" | "toUpperCase" | "toString" | "trim" | "split" => self.operand(member_of(callee)?.0),
            _ => None,
        }
    }

    fn table(&self, table: &ObjectLit) -> Operand {
        let entry = |property: &Prop| match property {
            Prop::KeyValue(pair) => {
                let is_flat = !bare(&pair.value).is_object();
                Some((key_of(&pair.key)?, is_flat.then(|| self.operand(&pair.value)).flatten()))
            }
            Prop::Shorthand(name) => Some((name.sym.to_string(), None)),
            Prop::Method(method) => Some((key_of(&method.key)?, None)),
            _ => None,
        };
        let properties = table.props.iter().filter_map(|property| property.as_prop());
        Operand::Table(properties.filter_map(|property| entry(property)).take(MAX_ITEMS).collect())
    }

    /// Notes `value` as what `name` may stand for.
    pub(super) fn remember(&mut self, name: &str, value: &Expr) {
        let is_constant =
            |name: &str| name.starts_with(|first: char| first.is_ascii_uppercase()) || name.ends_with("[]");
        for (_, entry) in bare(value).as_object().into_iter().flat_map(entries) {
            if let Some(inner) = bare(entry).as_object() {
                self.graph.constant(&inner_tables(name), self.table(inner));
            }
        }
        match self.operand(value) {
            // `const type = event.type` names no constant.
            Some(Operand::Named(other)) if other == name || !is_constant(&other) => {}
            Some(operand) => self.graph.constant(name, operand),
            None => {}
        }
    }

    /// Notes the entries of a table that has a name, so that `ACTIONS.create` is known.
    pub(super) fn remember_entries(&mut self, value: &Expr) {
        let table = match call_of(value) {
            Some((callee, [frozen])) if is_named(callee, "freeze") => bare(&frozen.expr),
            _ => bare(value),
        };
        for (key, entry) in table.as_object().into_iter().flat_map(entries) {
            self.remember(&key, entry);
            self.remember_entries(entry);
        }
    }
}
