//! Conditions: what they ask of a value, and what they compare it with.

use super::Collector;
use super::ast::{bare, call_of, is_named, member_of, name_of, text_of};
use super::constants::literal;
use super::graph::{ANY, Check, NodeId, Operand, Use};
use super::preferred_branch::Wish;
use swc_ecma_ast::{BinExpr, BinaryOp, Expr, Lit, UnaryOp};

fn is_nothing(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Lit(Lit::Null(_)) => true,
        Expr::Ident(name) => name.sym == "undefined",
        Expr::Unary(unary) => unary.op == UnaryOp::Void,
        _ => false,
    }
}

impl Collector {
    fn note_test(&mut self, node: Option<NodeId>, check: Check, operand: Option<Operand>, wish: Wish) {
        self.graph.test(node, check, operand, wish.outcome.unwrap_or(true));
        if wish.in_loop {
            self.graph.mark(node, Use::Looped);
        }
    }

    /// Walks an expression whose truth is tested, and returns its node.
    pub(super) fn condition(&mut self, expr: &Expr, wish: Wish) -> Option<NodeId> {
        match bare(expr) {
            Expr::Unary(not) if not.op == UnaryOp::Bang => _ = self.condition(&not.arg, wish.unless(true)),
            Expr::Bin(both) if matches!(both.op, BinaryOp::LogicalAnd | BinaryOp::LogicalOr) => {
                // In `a && a.b === 'x'`, the first half only makes the second safe.
                let protects = member_of(&both.left).is_some() && both.op == BinaryOp::LogicalAnd && !wish.in_loop;
                self.condition(&both.left, if protects { Wish::TRUE } else { wish });
                self.condition(&both.right, wish);
            }
            Expr::Bin(binary) if self.comparison(binary, wish) => {}
            _ if self.predicate(expr, wish) => {}
            _ => {
                let node = self.value(expr);
                self.note_test(node, Check::Truthy, None, wish);
                return node;
            }
        }
        None
    }

    /// Walks `binary` if it is a comparison.
    pub(super) fn comparison(&mut self, binary: &BinExpr, wish: Wish) -> bool {
        use BinaryOp::{EqEq, EqEqEq, Gt, GtEq, In, InstanceOf, Lt, LtEq, NotEq, NotEqEq};
        let (left, right) = (&*binary.left, &*binary.right);
        match binary.op {
            EqEq | EqEqEq | NotEq | NotEqEq => {
                self.equality(left, right, wish.unless(matches!(binary.op, NotEq | NotEqEq)))
            }
            Gt | LtEq => self.order(left, right, wish.unless(binary.op == LtEq)),
            Lt | GtEq => self.order(right, left, wish.unless(binary.op == GtEq)),
            In => self.membership(right, left, wish),
            InstanceOf => {
                let node = self.value(left);
                match name_of(right).as_deref() {
                    Some("Array") => self.graph.mark(node, Use::List),
                    class => self.note_test(node, Check::Instance, class.map(literal), wish),
                }
            }
            _ => return false,
        }
        true
    }

    fn equality(&mut self, left: &Expr, right: &Expr, wish: Wish) {
        let is_written_out = |side: &Expr| bare(side).is_lit() || text_of(side).is_some() || is_nothing(side);
        let (subject, other) = if is_written_out(left) { (right, left) } else { (left, right) };
        let (is_computed, compared) = (!is_written_out(other), self.operand(other));
        let is_position = [-1.0, 0.0].iter().any(|&position| compared == Some(literal(position)));
        if is_nothing(other) {
            self.condition(subject, wish.unless(true));
        } else if !(is_position && self.search(subject, wish.unless(compared == Some(literal(-1.0))))) {
            let node = self.compare_with(subject, &[other], wish);
            if is_computed {
                let operand = self.operand(subject);
                let other = self.value(other);
                self.note_test(other, Check::Equals, operand, wish);
            }
            if wish.in_loop {
                self.graph.mark(node, Use::Looped);
            }
        }
    }

    /// Walks `subject`, which is tested for equality with each of `candidates`.
    pub(super) fn compare_with(&mut self, subject: &Expr, candidates: &[&Expr], wish: Wish) -> Option<NodeId> {
        match bare(subject) {
            Expr::Unary(type_of) if type_of.op == UnaryOp::TypeOf => {
                let node = self.value(&type_of.arg);
                for name in candidates.iter().filter_map(|candidate| text_of(candidate)) {
                    self.type_test(node, &name, wish);
                }
                None
            }
            _ => {
                let node = self.value(subject);
                for operand in candidates.iter().filter_map(|candidate| self.operand(candidate)).collect::<Vec<_>>() {
                    self.note_test(node, Check::Equals, Some(operand), wish);
                }
                node
            }
        }
    }

    fn type_test(&mut self, node: Option<NodeId>, name: &str, wish: Wish) {
        let usage = match name {
            "undefined" => return self.note_test(node, Check::Truthy, None, wish.unless(true)),
            "string" => Use::Text,
            "number" => Use::Number,
            "boolean" => Use::Boolean,
            "object" => Use::Object,
            _ => Use::Called,
        };
        self.graph.mark(node, usage);
        self.note_test(node, Check::Truthy, None, Wish::TRUE);
    }

    /// `greater > lesser`.
    fn order(&mut self, greater: &Expr, lesser: &Expr, wish: Wish) {
        if self.operand(lesser) == Some(literal(-1.0)) && self.search(greater, wish) {
            return;
        }
        if self.operand(greater) == Some(literal(0.0)) && self.search(lesser, wish.unless(true)) {
            return;
        }
        for (side, check, other) in [(greater, Check::Above, lesser), (lesser, Check::Below, greater)] {
            let (node, operand) = (self.value(side), self.operand(other));
            self.note_test(node, check, operand, wish);
        }
    }

    /// Walks `expr` if it is a call of `indexOf`; `wish` is about its finding something.
    fn search(&mut self, expr: &Expr, wish: Wish) -> bool {
        let Some((callee, [needle, ..])) = call_of(expr) else { return false };
        let Some((haystack, _)) = member_of(callee) else { return false };
        let is_search = is_named(callee, "indexOf");
        if is_search {
            self.containment(haystack, &needle.expr, Check::Contains, wish);
        }
        is_search
    }

    fn containment(&mut self, haystack: &Expr, needle: &Expr, check: Check, wish: Wish) {
        let (whole, part) = (self.value(haystack), self.value(needle));
        self.graph.mark(whole, if check == Check::Contains { Use::Sequence } else { Use::Text });
        self.note_test(whole, check, self.operand(needle), wish);
        if check == Check::Contains {
            self.note_test(part, Check::Among, self.operand(haystack), wish);
        }
    }

    /// `key in owner`, and its kin.
    fn membership(&mut self, owner: &Expr, key: &Expr, wish: Wish) {
        match (self.value(owner), text_of(key)) {
            (Some(node), Some(name)) => {
                let field = self.graph.field(node, &name);
                self.note_test(Some(field), Check::Truthy, None, wish);
            }
            (node, _) => {
                if let Some(node) = node {
                    self.graph.field(node, ANY);
                }
                let key = self.value(key);
                self.note_test(key, Check::KeyOf, self.operand(owner), wish);
            }
        }
    }

    /// Walks `expr` if it is a call that asks a question about a value.
    pub(super) fn predicate(&mut self, expr: &Expr, wish: Wish) -> bool {
        let Some((callee, arguments)) = call_of(expr) else { return false };
        let (Some(name), Some(first)) = (name_of(callee), arguments.first().map(|first| &*first.expr)) else {
            return false;
        };
        let receiver = member_of(callee).map(|(receiver, _)| receiver);
        match (name.as_str(), receiver, arguments.get(1)) {
            ("includes", Some(receiver), None) => self.containment(receiver, first, Check::Contains, wish),
            ("startsWith", Some(receiver), _) => self.containment(receiver, first, Check::StartsWith, wish),
            ("endsWith", Some(receiver), _) => self.containment(receiver, first, Check::EndsWith, wish),
            ("has" | "hasOwnProperty", Some(receiver), None) => self.membership(receiver, first, wish),
            ("hasOwn" | "has", _, Some(key)) => self.membership(first, &key.expr, wish),
            ("call", Some(receiver), Some(key)) if is_named(receiver, "hasOwnProperty") => {
                self.membership(first, &key.expr, wish);
            }
            ("test", Some(pattern), None) => {
                self.value(pattern);
                let node = self.value(first);
                self.graph.mark(node, Use::Text);
                self.note_test(node, Check::Matches, self.operand(pattern), wish);
            }
            // A guard that turns lists away says nothing of what the value is.
            ("isArray", _, None) if wish.outcome == Some(false) => _ = self.value(first),
            ("isNil" | "isEmpty" | "isUndefined", _, None) if self.is_foreign(callee) => {
                self.condition(first, wish.unless(true));
            }
            _ => return false,
        }
        true
    }
}
