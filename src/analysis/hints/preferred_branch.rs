//! Which outcome of a condition leads to the main path.

use crate::semantic::ast::{call_of, name_of};
use swc_ecma_ast::{
    ArrowExpr, AwaitExpr, CatchClause, Function, Ident, IdentName, IfStmt, Number, Stmt, Str, ThrowStmt,
};
use swc_ecma_visit::{Visit, VisitWith};

/// The outcome of a condition that a made-up value should bring about.
#[derive(Clone, Copy)]
pub struct PreferredBranch {
    /// Missing where neither outcome is the main path; a value then passes its tests.
    pub outcome: Option<bool>,
    pub in_loop: bool,
}

impl PreferredBranch {
    pub const EITHER: Self = Self { outcome: None, in_loop: false };
    pub const TRUE: Self = Self { outcome: Some(true), in_loop: false };
    pub const COUNTING: Self = Self { outcome: Some(true), in_loop: true };
    pub const LOOP: Self = Self { outcome: Some(false), in_loop: true };

    pub fn unless(self, negated: bool) -> Self {
        Self { outcome: self.outcome.map(|outcome| outcome != negated), ..self }
    }
}

/// Signs of what a branch is for.
#[derive(Default)]
struct Signs {
    awaits: bool,
    complains: bool,
}

impl Signs {
    fn of(statement: &Stmt) -> Self {
        let mut signs = Self::default();
        statement.visit_with(&mut signs);
        signs
    }

    fn note_words(&mut self, words: &str) {
        let words = words.to_ascii_lowercase();
        let complaints = ["error", "fail", "invalid", "missing", "unauthori", "forbidden", "badrequest", "reject"];
        self.complains |= complaints.iter().any(|complaint| words.contains(complaint));
    }
}

impl Visit for Signs {
    fn visit_await_expr(&mut self, _: &AwaitExpr) {
        self.awaits = true;
    }

    fn visit_throw_stmt(&mut self, _: &ThrowStmt) {
        self.complains = true;
    }

    fn visit_number(&mut self, number: &Number) {
        self.complains |= (400.0..=504.0).contains(&number.value);
    }

    fn visit_ident(&mut self, name: &Ident) {
        self.note_words(&name.sym);
    }

    fn visit_ident_name(&mut self, name: &IdentName) {
        self.note_words(&name.sym);
    }

    fn visit_str(&mut self, text: &Str) {
        self.note_words(&text.value.to_string_lossy());
    }

    // What a nested branch or callback does says nothing of this one.
    fn visit_if_stmt(&mut self, _: &IfStmt) {}
    fn visit_catch_clause(&mut self, _: &CatchClause) {}
    fn visit_function(&mut self, _: &Function) {
        self.awaits = true;
    }
    fn visit_arrow_expr(&mut self, _: &ArrowExpr) {
        self.awaits = true;
    }
}

/// A branch that complains, or leaves having done nothing, is a guard: the main path is the other one.
pub fn preferred_branch_of(statement: &IfStmt) -> PreferredBranch {
    let signs = Signs::of(&statement.cons);
    let statements = match &*statement.cons {
        Stmt::Block(block) => &block.stmts[..],
        single => std::slice::from_ref(single),
    };
    let is_plain = statements.len() <= 3 && !statements.iter().any(|one| one.is_if_stmt() || one.is_try_stmt());
    let leaves_idle = match statements.last() {
        Some(Stmt::Return(leaving)) => leaving.arg.as_deref().and_then(call_of).is_none_or(|(callee, _)| {
            name_of(callee).is_some_and(|name| {
                matches!(&*name, "callback" | "cb" | "done" | "succeed" | "resolve" | "log" | "info" | "warn")
            })
        }),
        Some(Stmt::Continue(_)) => true,
        _ => false,
    };
    let throws = matches!(statements.last(), Some(Stmt::Throw(_)));
    let is_guard = throws || (!signs.awaits && (signs.complains || (leaves_idle && is_plain)));
    match &statement.alt {
        Some(other) if !is_guard && !Signs::of(other).complains => PreferredBranch::EITHER,
        _ => PreferredBranch::TRUE.unless(is_guard),
    }
}
