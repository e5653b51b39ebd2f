//! What the code does with the value of a call.

use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Awaited,
    Returned,
    /// It is a statement of its own, or follows `void`.
    Dropped,
    /// It is kept in a variable.
    Named(Syntax),
    /// It is an argument of this call.
    Passed(Syntax),
    /// It is put in an object, or in a list that no combinator takes.
    Escapes,
    /// It is used as if it were no promise.
    Used,
}

/// The call with the `then`, `catch` and `finally` that follow it.
pub fn with_reactions(call: Syntax) -> Syntax {
    call.next_link().filter(|link| link.is_reaction()).map_or(call, with_reactions)
}

/// `is_list` says that the value is a list of promises, for which only a combinator can wait.
pub fn fate(value: Syntax, is_list: bool) -> Fate {
    let whole = value.wrapped();
    let Some(parent) = whole.parent() else { return Fate::Used };
    match parent.kind() {
        Kind::Loop if parent.is_async() => Fate::Awaited,
        Kind::Await | Kind::Return | Kind::Function if is_list => Fate::Escapes,
        Kind::Await => Fate::Awaited,
        _ if whole.is_returned() => Fate::Returned,
        Kind::ExpressionStatement | Kind::Void => Fate::Dropped,
        Kind::Choice if whole.slot() == Slot::Test && parent.children().count() == 3 => Fate::Used,
        Kind::Sequence if parent.children().next_back() != Some(whole) => Fate::Dropped,
        Kind::Choice | Kind::Sequence | Kind::Spread => fate(parent, is_list),
        Kind::Array if !is_list || whole.is(Kind::Spread) => fate(parent, true),
        Kind::Member => match whole.next_link() {
            Some(link) if link.is_reaction() && !is_list => fate(link, false),
            Some(link) if is_list && matches!(link.called(), "filter" | "concat") => fate(link, true),
            _ => Fate::Used,
        },
        Kind::Call | Kind::New if whole.slot() == Slot::Argument => match parent.called() {
            "all" | "allSettled" if parent.is_combinator() => fate(parent, false),
            "resolve" if parent.origin().name() == "Promise" => fate(parent, is_list),
            _ => Fate::Passed(parent),
        },
        Kind::Declarator | Kind::Assignment => match parent.child(Slot::Target) {
            Some(target) if target.is(Kind::Identifier) => Fate::Named(target),
            Some(target) if target.is(Kind::Object) => Fate::Used,
            _ => Fate::Escapes,
        },
        Kind::Property | Kind::Array => Fate::Escapes,
        Kind::Other if parent.text().starts_with("yield") => Fate::Escapes,
        _ => Fate::Used,
    }
}

/// What becomes of each read of a variable, taking a chain of calls on it for the variable.
pub fn fates_of_variable(name: Syntax) -> impl Iterator<Item = Fate> {
    name.mentions().filter(|mention| mention.slot() != Slot::Target).map(|mention| fate(mention.last_link(), false))
}

/// Whether the code anywhere awaits the variable itself, or gives it a reaction.
pub fn is_treated_as_promise(name: Syntax) -> bool {
    let reacts = |mention: Syntax| mention.next_link().is_some_and(Syntax::is_reaction);
    name.mentions().any(|mention| reacts(mention) || fate(mention, false) == Fate::Awaited)
}
