//! Questions about calls and chains of calls.

use super::{CALLS_FOLLOWED, Kind, Node, Slot};

const REACTIONS: [&str; 3] = ["then", "catch", "finally"];
const TIMERS: [&str; 5] = ["setTimeout", "setImmediate", "setInterval", "nextTick", "queueMicrotask"];
const LISTENS: [&str; 5] = ["on", "once", "addListener", "prependListener", "addEventListener"];
const ITERATES: [&str; 8] = ["forEach", "map", "flatMap", "filter", "reduce", "some", "every", "find"];
const BUILDERS: [&str; 8] = ["stringify", "String", "Number", "Boolean", "Response", "Error", "toString", "join"];
const GIVE_VALUES: [&str; 9] = ["parse", "toFixed", "trim", "slice", "concat", "filter", "includes", "assign", "now"];

impl<'t> Node<'t> {
    pub fn callee(self) -> Option<Self> {
        self.child(Slot::Callee).map(Self::bare)
    }

    /// The name of the function or method that a call calls; empty for any other node.
    pub fn called(self) -> &'t str {
        self.callee().filter(|callee| !callee.is(Kind::Function)).map_or("", Self::name)
    }

    /// The object whose method a call calls.
    pub fn receiver(self) -> Option<Self> {
        self.callee()?.child(Slot::Object)
    }

    pub fn arguments(self) -> Vec<Self> {
        self.children_in(Slot::Argument).collect()
    }

    pub fn parameters(self) -> Vec<Self> {
        self.children_in(Slot::Parameter).collect()
    }

    /// The call that calls this expression.
    pub fn call(self) -> Option<Self> {
        Some(self.wrapped()).filter(|callee| callee.slot() == Slot::Callee)?.parent()
    }

    /// The call of a method on this expression.
    pub fn next_link(self) -> Option<Self> {
        Some(self.wrapped()).filter(|object| object.slot() == Slot::Object)?.parent()?.call()
    }

    /// The last call of the chain of method calls that this expression begins.
    pub fn last_link(self) -> Self {
        self.next_link().map_or(self, Self::last_link)
    }

    /// This call and those before it in its chain, from the last to the first.
    pub fn links(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self.bare()), |link| link.receiver().map(Self::bare))
            .filter(|link| link.is(Kind::Call) || link.is(Kind::New))
    }

    /// What a chain of members and calls begins with: `res` in `res.status(200).end()`.
    pub fn origin(self) -> Self {
        let bare = self.bare();
        bare.child(Slot::Object).or(bare.child(Slot::Callee)).map_or(bare, Self::origin)
    }

    /// The call or `new` that has this expression as an argument.
    pub fn passed_to(self) -> Option<Self> {
        Some(self.wrapped()).filter(|argument| argument.slot() == Slot::Argument)?.parent()
    }

    pub fn is_reaction(self) -> bool {
        REACTIONS.contains(&self.called()) && self.receiver().is_some()
    }

    pub fn is_timer(self) -> bool {
        TIMERS.contains(&self.called()) && self.origin().is_global()
    }

    pub fn is_logging(self) -> bool {
        self.origin().name() == "console"
    }

    pub fn is_listening(self) -> bool {
        LISTENS.contains(&self.called())
    }

    /// Whether this is a call that runs its callback at once, for each item.
    pub fn is_iteration(self) -> bool {
        let takes_a_list =
            self.arguments().len() > 1 && self.child(Slot::Argument).and_then(Self::definition).is_none();
        ITERATES.contains(&self.called()) && self.receiver().is_some() && !takes_a_list
    }

    /// Whether this is a call that returns an array of what its callback returns.
    pub fn is_mapping(self) -> bool {
        let is_array_from = self.callee().is_some_and(|callee| matches!(callee.text(), "Array.from" | "_.map"));
        is_array_from || (self.is_iteration() && matches!(self.called(), "map" | "flatMap"))
    }

    pub fn is_combinator(self) -> bool {
        matches!(self.called(), "all" | "allSettled" | "race" | "any")
            && self.receiver().is_some_and(|receiver| receiver.name() == "Promise")
    }

    pub fn is_new_promise(self) -> bool {
        self.is(Kind::New) && self.called() == "Promise"
    }

    /// Whether the expression calls something that is not known to give a plain value.
    pub fn may_be_promise(self) -> bool {
        self.may_be_promise_within(CALLS_FOLLOWED)
    }

    fn may_be_promise_within(self, calls_deep: usize) -> bool {
        let value = self.value();
        match (value.kind(), value.callee().and_then(Self::definition)) {
            (Kind::Choice, _) => value.children().any(|arm| arm.may_be_promise_within(calls_deep)),
            (Kind::Call, Some(function)) if !function.is_async() && calls_deep > 0 => {
                function.returned().iter().any(|result| result.may_be_promise_within(calls_deep - 1))
            }
            (Kind::Call, _) => !value.is_builder() && !value.is_mapping() && !GIVE_VALUES.contains(&value.called()),
            _ => value.is_new_promise(),
        }
    }

    /// Whether this call or `new` only builds a value from its arguments.
    pub fn is_builder(self) -> bool {
        BUILDERS.contains(&self.called()) || matches!(self.origin().name(), "Response" | "NextResponse")
    }

    /// Whether the expression's form shows that it is a promise.
    pub fn is_evident_promise(self) -> bool {
        let bare = self.bare();
        bare.is_reaction()
            || bare.is_combinator()
            || bare.is_new_promise()
            || matches!(bare.called(), "promise" | "fetch")
            || bare.callee().and_then(Self::definition).is_some_and(Self::is_async)
    }
}
