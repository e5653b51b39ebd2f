//! Puts conditions into a common form, so that a forced branch never contradicts another.

use super::sites::{Extent, Tested};
use crate::semantic::ast::text_of;
use rustc_hash::FxHashMap;
use swc_common::Spanned;
use swc_ecma_ast::*;

/// Conditions on how the file is run, whose answer is the same on every platform. They are spelt without spaces.
const FIXED_SUBJECTS: &[&str] = &["require.main", "module.parent", "import.meta.", "typeofend", "typeofwindow"];

fn is_fixed(subject: &str) -> bool {
    FIXED_SUBJECTS.iter().any(|fixed| subject.starts_with(fixed))
}

fn negate(question: Tested) -> Tested {
    Tested { negated: !question.negated, ..question }
}

pub struct Conditions<'a> {
    text: &'a str,
    /// What each `const` that holds a condition asks.
    aliases: FxHashMap<Id, Tested>,
}

impl<'a> Conditions<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, aliases: FxHashMap::default() }
    }

    pub fn learn(&mut self, declaration: &VarDecl) {
        for declarator in declaration.decls.iter().filter(|_| declaration.kind == VarDeclKind::Const) {
            let (Some(name), Some(value)) = (declarator.name.as_ident(), &declarator.init) else { continue };
            if matches!(value.unwrap_parens(), Expr::Lit(_) | Expr::Bin(_) | Expr::Unary(_) | Expr::Member(_)) {
                self.aliases.insert(name.to_id(), self.question(value));
            }
        }
    }

    fn spelling(&self, expr: &Expr) -> String {
        let Extent { start, end } = expr.span().into();
        let written = self.text.get(start as usize..end as usize).unwrap_or("");
        written.split_whitespace().collect::<String>().replace("?.", ".").replace('"', "'")
    }

    pub fn question(&self, expr: &Expr) -> Tested {
        match expr.unwrap_parens() {
            Expr::Unary(unary) if unary.op == UnaryOp::Bang => negate(self.question(&unary.arg)),
            Expr::Bin(binary) if matches!(binary.op, BinaryOp::EqEq | BinaryOp::EqEqEq) => self.comparison(binary),
            Expr::Bin(binary) if matches!(binary.op, BinaryOp::NotEq | BinaryOp::NotEqEq) => {
                negate(self.comparison(binary))
            }
            Expr::Ident(name) if self.aliases.contains_key(&name.to_id()) => self.aliases[&name.to_id()].clone(),
            other => {
                let subject = self.spelling(other);
                let constant = other.is_lit() || is_fixed(&subject);
                Tested { subject, constant, ..Tested::default() }
            }
        }
    }

    fn comparison(&self, binary: &BinExpr) -> Tested {
        let flipped = binary.left.is_lit() || text_of(&binary.left).is_some();
        let (left, right) = if flipped { (&binary.right, &binary.left) } else { (&binary.left, &binary.right) };
        let (left, right) = (self.question(left), self.question(right));
        match &*right.subject {
            "true" => left,
            "false" | "null" | "undefined" => negate(left),
            _ => {
                let constant = (left.constant && right.constant) || is_fixed(&left.subject) || is_fixed(&right.subject);
                Tested { subject: left.subject, equals: Some(right.subject), constant, ..Tested::default() }
            }
        }
    }
}
