//! Binary operators and templates: fallbacks, arithmetic and joined text.

use super::Collector;
use super::graph::{NodeId, SCALED, TestKind, UsedAs};
use super::preferred_branch::PreferredBranch;
use crate::semantic::ast::{bare, name_of, text_of};
use swc_ecma_ast::{BinExpr, BinaryOp, Expr, Lit};

fn is_number(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Bin(product) => matches!(product.op, BinaryOp::Mul | BinaryOp::Div | BinaryOp::Sub),
        other => matches!(other, Expr::Lit(Lit::Num(_))),
    }
}

pub fn is_text(expr: &Expr) -> bool {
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
    pub(super) fn binary(&mut self, binary: &BinExpr) -> Option<NodeId> {
        let (left, right) = (&*binary.left, &*binary.right);
        match binary.op {
            _ if self.comparison(binary, PreferredBranch::EITHER) => None,
            BinaryOp::LogicalAnd => {
                self.condition(left, PreferredBranch::EITHER);
                self.value(right)
            }
            BinaryOp::LogicalOr | BinaryOp::NullishCoalescing => {
                let (first, second) = (self.value(left), self.value(right));
                let is_empty = bare(right).is_lit() && text_of(right).is_none_or(|text| text.is_empty());
                let is_empty = is_empty && !matches!(bare(right), Expr::Lit(Lit::Num(number)) if number.value != 0.0);
                if !is_empty {
                    self.graph.mark(first, UsedAs::Defaulted);
                }
                if !bare(right).is_lit() && name_of(right).is_none() {
                    self.graph.test(first, TestKind::Truthy, None, true);
                }
                self.resembles(first, right);
                self.either(first, second)
            }
            _ => self.arithmetic(binary),
        }
    }

    pub(super) fn either(&mut self, first: Option<NodeId>, second: Option<NodeId>) -> Option<NodeId> {
        let (Some(first), Some(second)) = (first, second) else { return first.or(second) };
        let node = self.graph.fresh();
        self.graph.flow(first, node);
        self.graph.flow(second, node);
        Some(node)
    }

    /// A value is of the same kind as its fallback.
    pub(super) fn resembles(&mut self, node: Option<NodeId>, fallback: &Expr) {
        let usage = match bare(fallback) {
            Expr::Lit(Lit::Str(_)) => UsedAs::Printed,
            Expr::Lit(Lit::Num(_)) => UsedAs::Number,
            Expr::Lit(Lit::Bool(_)) => UsedAs::Boolean,
            Expr::Array(_) => UsedAs::List,
            Expr::Object(_) => UsedAs::Object,
            _ => return,
        };
        self.graph.mark(node, usage);
    }

    fn arithmetic(&mut self, binary: &BinExpr) -> Option<NodeId> {
        let sides = [&*binary.left, &*binary.right];
        let is_numeric = binary.op != BinaryOp::Add || sides.iter().any(|side| is_number(side));
        let result = self.graph.fresh();
        for side in sides {
            let node = self.value(side);
            self.graph.mark(node, if is_numeric { UsedAs::Number } else { UsedAs::Printed });
            self.graph.derive(node, SCALED, result);
        }
        Some(result)
    }

    /// Text that is joined from parts. Where it is short, what it is compared with gives each part its share.
    pub(super) fn concatenation(&mut self, expr: &Expr) -> Option<NodeId> {
        let (mut between, mut parts) = (vec![String::new()], Vec::new());
        take_apart(expr, &mut between, &mut parts);
        let is_short =
            parts.len() <= 3 && between.iter().all(|text| text.len() <= 12 && !text.contains(' ') || text == " ");
        let result = is_short.then(|| self.graph.fresh());
        for (position, part) in parts.into_iter().enumerate() {
            let node = self.value(part);
            self.graph.mark(node, UsedAs::Printed);
            if let Some(result) = result {
                self.graph.derive(node, &format!("<joined>{}", serde_json::json!([position, between])), result);
            }
        }
        result
    }
}
