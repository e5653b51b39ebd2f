//! Conditions: what they ask of a value, and what they compare it with.

use super::Collector;
use super::constants::literal;
use super::graph::{ANY, NodeId, Operand, TestKind, UsedAs};
use super::preferred_branch::PreferredBranch;
use crate::semantic::ast::{bare, call_of, is_named, member_of, name_of, text_of};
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
    fn note_test(
        &mut self,
        node: Option<NodeId>,
        check: TestKind,
        operand: Option<Operand>,
        preferred: PreferredBranch,
    ) {
        self.graph.test(node, check, operand, preferred.outcome.unwrap_or(true));
        if preferred.in_loop {
            self.graph.mark(node, UsedAs::Looped);
        }
    }

    /// Walks an expression whose truth is tested, and returns its node.
    pub(super) fn condition(&mut self, expr: &Expr, preferred: PreferredBranch) -> Option<NodeId> {
        let subject = bare(expr).as_bin().map_or(expr, |comparison| &comparison.left);
        let root = std::iter::successors(Some(subject), |it| Some(member_of(it)?.0)).last();
        if let Some(name) = root.and_then(|root| bare(root).as_ident()).filter(|name| !self.is_global(name)) {
            let variable = self.graph.binding(name.to_id());
            self.graph.tested.insert(crate::semantic::syntax::range(name.span).start, variable);
        }
        match bare(expr) {
            Expr::Unary(not) if not.op == UnaryOp::Bang => _ = self.condition(&not.arg, preferred.unless(true)),
            Expr::Bin(both) if matches!(both.op, BinaryOp::LogicalAnd | BinaryOp::LogicalOr) => {
                // In `a && a.b === 'x'`, the first half only makes the second safe.
                let protects = member_of(&both.left).is_some() && both.op == BinaryOp::LogicalAnd && !preferred.in_loop;
                self.condition(&both.left, if protects { PreferredBranch::TRUE } else { preferred });
                self.condition(&both.right, preferred);
            }
            Expr::Bin(binary) if self.comparison(binary, preferred) => {}
            _ if self.predicate(expr, preferred) => {}
            _ => {
                let node = self.value(expr);
                self.note_test(node, TestKind::Truthy, None, preferred);
                return node;
            }
        }
        None
    }

    /// Walks `binary` if it is a comparison.
    pub(super) fn comparison(&mut self, binary: &BinExpr, preferred: PreferredBranch) -> bool {
        use BinaryOp::{EqEq, EqEqEq, Gt, GtEq, In, InstanceOf, Lt, LtEq, NotEq, NotEqEq};
        let (left, right) = (&*binary.left, &*binary.right);
        match binary.op {
            EqEq | EqEqEq | NotEq | NotEqEq => {
                self.equality(left, right, preferred.unless(matches!(binary.op, NotEq | NotEqEq)))
            }
            Gt | LtEq => self.order(left, right, preferred.unless(binary.op == LtEq)),
            Lt | GtEq => self.order(right, left, preferred.unless(binary.op == GtEq)),
            In => self.membership(right, left, preferred),
            InstanceOf => {
                let node = self.value(left);
                match name_of(right).as_deref() {
                    Some("Array") => self.graph.mark(node, UsedAs::List),
                    class => self.note_test(node, TestKind::Instance, class.map(literal), preferred),
                }
            }
            _ => return false,
        }
        true
    }

    fn equality(&mut self, left: &Expr, right: &Expr, preferred: PreferredBranch) {
        let is_written_out = |side: &Expr| bare(side).is_lit() || text_of(side).is_some() || is_nothing(side);
        let (subject, other) = if is_written_out(left) { (right, left) } else { (left, right) };
        let (is_computed, compared) = (!is_written_out(other), self.operand(other));
        let is_position = [-1.0, 0.0].iter().any(|&position| compared == Some(literal(position)));
        if is_nothing(other) {
            self.condition(subject, preferred.unless(true));
        } else if !(is_position && self.search(subject, preferred.unless(compared == Some(literal(-1.0))))) {
            let node = self.compare_with(subject, &[other], preferred);
            if is_computed {
                let operand = self.operand(subject);
                let other = self.value(other);
                self.note_test(other, TestKind::Equals, operand, preferred);
            }
            if preferred.in_loop {
                self.graph.mark(node, UsedAs::Looped);
            }
        }
    }

    /// Walks `subject`, which is tested for equality with each of `candidates`.
    pub(super) fn compare_with(
        &mut self,
        subject: &Expr,
        candidates: &[&Expr],
        preferred: PreferredBranch,
    ) -> Option<NodeId> {
        match bare(subject) {
            Expr::Unary(type_of) if type_of.op == UnaryOp::TypeOf => {
                let node = self.value(&type_of.arg);
                for name in candidates.iter().filter_map(|candidate| text_of(candidate)) {
                    self.type_test(node, &name, preferred);
                }
                None
            }
            _ => {
                let node = self.value(subject);
                for operand in candidates.iter().filter_map(|candidate| self.operand(candidate)).collect::<Vec<_>>() {
                    self.note_test(node, TestKind::Equals, Some(operand), preferred);
                }
                node
            }
        }
    }

    fn type_test(&mut self, node: Option<NodeId>, name: &str, preferred: PreferredBranch) {
        let usage = match name {
            "undefined" => return self.note_test(node, TestKind::Truthy, None, preferred.unless(true)),
            "string" => UsedAs::Text,
            "number" => UsedAs::Number,
            "boolean" => UsedAs::Boolean,
            "object" => UsedAs::Object,
            _ => UsedAs::Called,
        };
        self.graph.mark(node, usage);
        self.note_test(node, TestKind::Truthy, None, PreferredBranch::TRUE);
    }

    /// `greater > lesser`.
    fn order(&mut self, greater: &Expr, lesser: &Expr, preferred: PreferredBranch) {
        if self.operand(lesser) == Some(literal(-1.0)) && self.search(greater, preferred) {
            return;
        }
        if self.operand(greater) == Some(literal(0.0)) && self.search(lesser, preferred.unless(true)) {
            return;
        }
        for (side, check, other) in [(greater, TestKind::Above, lesser), (lesser, TestKind::Below, greater)] {
            let (node, operand) = (self.value(side), self.operand(other));
            self.note_test(node, check, operand, preferred);
        }
    }

    /// Walks `expr` if it is a call of `indexOf`; `preferred` is about its finding something.
    fn search(&mut self, expr: &Expr, preferred: PreferredBranch) -> bool {
        let Some((callee, [needle, ..])) = call_of(expr) else { return false };
        let Some((haystack, _)) = member_of(callee) else { return false };
        let is_search = is_named(callee, "indexOf");
        if is_search {
            self.containment(haystack, &needle.expr, TestKind::Contains, preferred);
        }
        is_search
    }

    fn containment(&mut self, haystack: &Expr, needle: &Expr, check: TestKind, preferred: PreferredBranch) {
        let (whole, part) = (self.value(haystack), self.value(needle));
        self.graph.mark(whole, if check == TestKind::Contains { UsedAs::Sequence } else { UsedAs::Text });
        self.note_test(whole, check, self.operand(needle), preferred);
        if check == TestKind::Contains {
            self.note_test(part, TestKind::Among, self.operand(haystack), preferred);
        }
    }

    /// `key in owner`, and its kin.
    fn membership(&mut self, owner: &Expr, key: &Expr, preferred: PreferredBranch) {
        match (self.value(owner), text_of(key)) {
            (Some(node), Some(name)) => {
                let field = self.graph.field(node, &name);
                self.note_test(Some(field), TestKind::Truthy, None, preferred);
            }
            (node, _) => {
                if let Some(node) = node {
                    self.graph.field(node, ANY);
                }
                let key = self.value(key);
                self.note_test(key, TestKind::KeyOf, self.operand(owner), preferred);
            }
        }
    }

    /// Walks `expr` if it is a call that asks a question about a value.
    pub(super) fn predicate(&mut self, expr: &Expr, preferred: PreferredBranch) -> bool {
        let Some((callee, arguments)) = call_of(expr) else { return false };
        let (Some(name), Some(first)) = (name_of(callee), arguments.first().map(|first| &*first.expr)) else {
            return false;
        };
        let receiver = member_of(callee).map(|(receiver, _)| receiver);
        match (name.as_str(), receiver, arguments.get(1)) {
            ("includes", Some(receiver), None) => self.containment(receiver, first, TestKind::Contains, preferred),
            ("startsWith", Some(receiver), _) => self.containment(receiver, first, TestKind::StartsWith, preferred),
            ("endsWith", Some(receiver), _) => self.containment(receiver, first, TestKind::EndsWith, preferred),
            ("has" | "hasOwnProperty", Some(receiver), None) => self.membership(receiver, first, preferred),
            ("hasOwn" | "has", _, Some(key)) => self.membership(first, &key.expr, preferred),
            ("call", Some(receiver), Some(key)) if is_named(receiver, "hasOwnProperty") => {
                self.membership(first, &key.expr, preferred);
            }
            ("test", Some(pattern), None) => {
                self.value(pattern);
                let node = self.value(first);
                self.graph.mark(node, UsedAs::Text);
                self.note_test(node, TestKind::Matches, self.operand(pattern), preferred);
            }
            // A guard that turns lists away says nothing of what the value is.
            ("isArray", _, None) if preferred.outcome == Some(false) => _ = self.value(first),
            ("isNil" | "isEmpty" | "isUndefined", _, None) if self.is_foreign(callee) => {
                self.condition(first, preferred.unless(true));
            }
            _ => return false,
        }
        true
    }
}
