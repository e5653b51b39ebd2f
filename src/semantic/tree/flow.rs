//! Questions about statements, and what runs when.

use super::{CALLS_FOLLOWED, Kind, Node, Slot};

/// Built-in calls that throw on bad input.
const PARSERS: [&str; 6] = ["parse", "URL", "decodeURI", "decodeURIComponent", "atob", "BigInt"];

impl<'t> Node<'t> {
    /// The functions around this node, from the innermost outwards.
    pub fn functions(self) -> impl Iterator<Item = Self> {
        self.ancestors().filter(|node| node.is(Kind::Function))
    }

    pub fn function(self) -> Option<Self> {
        Some(self.scope()).filter(|scope| scope.is(Kind::Function))
    }

    /// The name of the variable or property that holds this function, or else its own.
    pub fn known_as(self) -> Option<&'t str> {
        let holder = self.wrapped().parent().and_then(|it| match it.kind() {
            Kind::Property => Some(it.name()),
            _ => it.child(Slot::Target).map(Self::name),
        });
        [holder.unwrap_or(""), self.name()].into_iter().find(|name| !matches!(*name, "" | "=>"))
    }

    /// The function around this node, or else the program.
    pub fn scope(self) -> Self {
        self.at(self.data().scope as usize)
    }

    /// The `finally` block of a `try` statement.
    pub fn finalizer(self) -> Option<Self> {
        self.child(Slot::Finalizer)
    }

    /// The function in whose own flow this node runs: a callback of `forEach` or its kin counts as part of its caller.
    pub fn runs_in(self) -> Option<Self> {
        self.functions().find(|function| function.is_async() || !function.passed_to().is_some_and(Self::is_iteration))
    }

    /// A function's body, if it has braces.
    pub fn block(self) -> Option<Self> {
        self.child(Slot::Body).filter(|body| body.is(Kind::Block))
    }

    /// This node and its descendants, but for what is inside the functions among them.
    pub fn own_nodes(self) -> impl Iterator<Item = Self> {
        let next = move |node: &Self| {
            let index = if node.is(Kind::Function) && *node != self { node.after() } else { node.index + 1 };
            (index < self.after()).then(|| self.at(index))
        };
        std::iter::successors(Some(self), next)
    }

    /// The values that a function returns.
    pub fn returned(self) -> Vec<Self> {
        match self.child(Slot::Body) {
            Some(body) if !body.is(Kind::Block) => vec![body],
            _ => self.own_nodes().filter(|node| node.is(Kind::Return)).filter_map(|it| it.child(Slot::Value)).collect(),
        }
    }

    /// Whether this expression is what its function returns.
    pub fn is_returned(self) -> bool {
        let whole = self.wrapped();
        whole.within(Kind::Return).is_some() || whole.slot() == Slot::Body && whole.within(Kind::Function).is_some()
    }

    /// The statement that holds this node, unless the node is in the body of an arrow without braces.
    pub fn statement(self) -> Option<Self> {
        let bounds = |node: &Self| node.is_statement() || (*node != self && node.is(Kind::Function));
        std::iter::once(self).chain(self.ancestors()).find(bounds).filter(|node| node.is_statement())
    }

    fn is_statement(self) -> bool {
        use Kind::*;
        match self.kind() {
            Variables | Declaration => self.is_listed(),
            ExpressionStatement | Return | Throw | Jump | If | Loop | Try | Import | Export | OtherStatement => true,
            _ => false,
        }
    }

    /// Whether this statement is one of a list, rather than the whole body of an `if` or a loop.
    pub fn is_listed(self) -> bool {
        self.parent().is_some_and(|parent| matches!(parent.kind(), Kind::Block | Kind::Case | Kind::Program))
    }

    /// The statements of a block, without directives such as `'use strict'`.
    pub fn statements(self) -> Vec<Self> {
        let is_directive = |statement: &Self| {
            statement.is(Kind::ExpressionStatement) && statement.children().all(|it| it.is(Kind::String))
        };
        self.children_in(Slot::Other).skip_while(is_directive).collect()
    }

    /// The statements of the same list that come after this one.
    pub fn following(self) -> Vec<Self> {
        let list = self.parent().filter(|_| self.is_listed());
        list.map_or(Vec::new(), |list| list.children().filter(|it| it.start() >= self.end()).collect())
    }

    /// Whether control never passes from this statement to the next.
    pub fn is_exit(self) -> bool {
        matches!(self.kind(), Kind::Return | Kind::Throw | Kind::Jump)
    }

    /// The nodes of the same function that may run after this one, in source order.
    pub fn later(self) -> Vec<Self> {
        let leaves = |node: Self| matches!(node.kind(), Kind::Return | Kind::Throw);
        let (mut later, mut has_left) = (Vec::new(), false);
        for node in std::iter::once(self).chain(self.ancestors()).take_while(|node| !node.is(Kind::Function)) {
            has_left |= leaves(node);
            later.extend(node.finalizer().filter(|it| !it.holds(self)).into_iter().flat_map(Self::own_nodes));
            for statement in node.following() {
                if !has_left {
                    later.extend(statement.own_nodes());
                }
                has_left |= leaves(statement);
            }
        }
        later
    }

    /// Whether a `try` of its own function guards this node.
    pub fn is_in_try(self) -> bool {
        let mut around = self.ancestors().take_while(|node| !node.is(Kind::Function));
        around.any(|node| node.slot() == Slot::Body && node.within(Kind::Try).is_some())
    }

    /// Whether this node is inside a loop of its own function.
    pub fn repeats(self) -> bool {
        self.ancestors().take_while(|node| !node.is(Kind::Function)).any(|node| node.is(Kind::Loop))
    }

    /// Whether this expression only builds a value from what is at hand, and so can be no promise of work.
    pub fn is_inert(self) -> bool {
        self.own_nodes().all(|node| match node.kind() {
            Kind::Await | Kind::Assignment => false,
            Kind::Call | Kind::New => node.is_builder(),
            _ => true,
        })
    }

    /// Whether ordinary input or a failed request can make this code throw.
    pub fn may_throw(self) -> bool {
        self.may_throw_within(CALLS_FOLLOWED)
    }

    fn may_throw_within(self, calls_deep: usize) -> bool {
        self.own_nodes().any(|node| match node.kind() {
            Kind::Throw | Kind::Await => true,
            Kind::Loop => node.is_async(),
            Kind::Member => node.reads_deep_into_a_parameter(),
            Kind::Call | Kind::New => match node.callee().and_then(Self::definition) {
                Some(callee) if callee.is_async() => false,
                Some(callee) => calls_deep == 0 || callee.may_throw_within(calls_deep - 1),
                None if PARSERS.contains(&node.called()) || node.called().ends_with("Sync") => true,
                None => node.is(Kind::Call) && node.is_opaque_call(),
            },
            _ => false,
        })
    }

    fn reads_deep_into_a_parameter(self) -> bool {
        let origin = self.origin();
        let is_parameter = |function: Self| function.parameters().iter().any(|it| it.same_variable(origin));
        self.child(Slot::Object).is_some_and(|object| object.is(Kind::Member))
            && !self.text().contains("?.")
            && self.functions().any(is_parameter)
    }

    /// A call into another module that shows no sign of returning a promise, which would reject rather than throw.
    fn is_opaque_call(self) -> bool {
        self.origin().module().is_some_and(|module| !module.starts_with("node:") && module != "crypto")
            && !self.last_link().is_evident_promise()
    }
}
