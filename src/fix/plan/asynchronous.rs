//! Makes a function `async` without changing what its callers get.

use crate::fix::context::FixContext;
use crate::fix::response::{calls_around, responses};
use crate::fix::text::{Patch, overload_signatures};
use crate::semantic::tree::{Kind, Node, Slot};

/// A caller that ignores the result is left alone: linting again shows whether it drops the new promise.
pub fn make_async<'t>(patch: &mut Patch, context: &FixContext<'t>, function: Node<'t>) -> Option<()> {
    if function.is_async() {
        return Some(());
    }
    let is_handler = context.function() == Some(function);
    // Lambda answers with the promise of an async handler, whether or not its callback has been called by then.
    let calls_back = is_handler && responses(function).iter().any(|response| !response.is_http);
    if calls_back || function.passed_to().is_some_and(Node::is_new_promise) {
        return None;
    }
    if !is_handler && has_result(function) && is_type_given_elsewhere(function) {
        return context
            .refuse(format!("{} cannot become async, as another declaration gives its type", title(function)));
    }
    if !patch.add_async(function, function.async_at()?) {
        return Some(());
    }
    let annotation = function.child(Slot::ReturnType);
    let is_typed_promise = annotation.is_some_and(|it| it.text().starts_with("Promise<"));
    if let Some(annotation) = annotation.filter(|_| !is_typed_promise) {
        if annotation.text().contains(" is ") || annotation.text().starts_with("asserts ") {
            return None;
        }
        patch.wrap(annotation, "Promise<", ">");
    }
    if is_typed_promise || !has_result(function) {
        return Some(());
    }
    for call in calls(context, function)? {
        let caller = call.function()?;
        let is_passed_on = caller.returned().contains(&call) && !call.is_in_try();
        if call.wrapped().within(Kind::Await).is_some() || call.next_link().is_some_and(Node::is_reaction) {
            continue;
        }
        if !is_passed_on {
            patch.add_await(call, "", "");
        }
        make_async(patch, context, caller)?;
    }
    Some(())
}

/// The function's name for a message.
fn title(function: Node) -> String {
    let owner = function.wrapped().parent();
    let name = owner.map_or("", |owner| owner.child(Slot::Target).unwrap_or(owner).name());
    if name.is_empty() { "the function".into() } else { format!("`{name}()`") }
}

/// Whether an overload, an interface, a base class or an annotation says what the function returns.
fn is_type_given_elsewhere(function: Node) -> bool {
    let Some(owner) = function.wrapped().parent().filter(|_| function.tree.is_typescript()) else { return false };
    if overload_signatures(owner.within(Kind::Export).unwrap_or(owner)).next().is_some() {
        return true;
    }
    if let Some(class) = owner.within(Kind::Class) {
        let head = class.text().split('{').next().unwrap_or_default();
        if head.split_whitespace().any(|word| matches!(word, "implements" | "extends")) {
            return true;
        }
    }
    let is_part = |node: &Node| matches!(node.kind(), Kind::Wrapper | Kind::Property | Kind::Object | Kind::Declarator);
    function.ancestors().take_while(is_part).any(|node| {
        let named = node.child(Slot::Target).zip(node.child(Slot::Value));
        let between = named.map_or("", |(name, value)| node.tree.text.get(name.end()..value.start()).unwrap_or(""));
        let is_annotated = between.contains(':') && between.trim_end().ends_with('=');
        is_annotated
            || (node.is(Kind::Wrapper) && !node.text().ends_with([')', '!']) && !node.text().ends_with("const"))
    })
}

/// Whether the call maps a list straight into `Promise.all` or its kin.
fn is_gathered(call: Node) -> bool {
    call.is_mapping() && call.passed_to().is_some_and(Node::is_combinator)
}

/// Whether callers get a value or an exception that would turn into a promise.
fn has_result(function: Node) -> bool {
    let returned = function.returned();
    // `return callback(error)` and `return console.error(error)` only leave the function.
    let is_answer = |value: &Node| calls_around(*value).contains(&value.bare()) || value.is_logging();
    returned.iter().any(|value| !value.is_evident_promise() && !is_answer(value))
        || function.own_nodes().any(|node| node.is(Kind::Throw))
}

/// Every call that needs the function's result, or `None` if some may be out of sight.
fn calls<'t>(context: &FixContext<'t>, function: Node<'t>) -> Option<Vec<Node<'t>>> {
    let is_handler = context.function() == Some(function);
    if let Some(call) = function.call() {
        return Some(vec![call]);
    }
    if let Some(call) = function.passed_to() {
        let is_route = responses(function).iter().any(|response| response.is_http);
        return (is_handler || is_route || call.is_reaction() || is_gathered(call)).then(Vec::new);
    }
    let owner = function.wrapped().parent()?;
    let uses: Vec<_> = match owner.child(Slot::Target).filter(|name| name.is(Kind::Identifier)) {
        Some(name) if is_handler || !owner.ancestors().take(2).any(|it| it.is(Kind::Export)) => {
            name.mentions().filter(|&mention| mention != name).collect()
        }
        _ if is_handler => Vec::new(),
        None if owner.is(Kind::Property) && function.tree.path == context.handler.file => {
            function.tree.root().walk().filter(|it| it.is(Kind::Member) && it.name() == owner.name()).collect()
        }
        _ => return None,
    };
    uses.into_iter().map(Node::call).filter(|call| call.is_some() || !is_handler).collect()
}
