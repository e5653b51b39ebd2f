//! Handlers that call `end()` already, but too early or not on every path.

use super::keeping::{Kept, Place, push};
use crate::fix::scene::{Scene, Site};
use crate::fix::text::{END, Patch};
use crate::fix::tree::{Kind, Node, Slot};
use crate::fix::work::Work;

/// The code by which `function` calls the global `end`; the patch declares it if TypeScript needs that.
pub fn end_call(patch: &mut Patch, function: Node) -> &'static str {
    let (root, is_typed) = (function.tree.root(), function.tree.is_typescript());
    let named: Vec<_> = root.walk().filter(|node| node.is(Kind::Identifier) && node.name() == "end").collect();
    let is_in_the_way = |&name: &Node| !is_end(name) && (function.holds(name) || name.reach().holds(function));
    if named.iter().any(is_in_the_way) {
        return if is_typed { "(globalThis as unknown as { end(): void }).end()" } else { "globalThis.end()" };
    }
    let user = root.children().find(|statement| statement.holds(function));
    if let Some(user) = user.filter(|_| is_typed && !named.iter().any(|&name| is_end(name))) {
        patch.add_paragraph(user, &format!("declare function end(): void{END}"));
    }
    "end()"
}

/// Whether this is a mention of the global `end`.
fn is_end(node: Node) -> bool {
    let is_ambient = |statement: Node| statement.text().starts_with("declare ");
    match node.kind() {
        _ if node.name() != "end" => false,
        Kind::Identifier => node.is_global() || node.declaration().and_then(Node::statement).is_some_and(is_ambient),
        Kind::Member => node.child(Slot::Object).is_some_and(|it| matches!(it.bare().name(), "globalThis" | "global")),
        _ => false,
    }
}

/// Whether calling this expression calls `end()` and does nothing else.
fn only_ends(callback: Node) -> bool {
    let body = callback.child(Slot::Body).filter(|_| callback.is(Kind::Function));
    let call = body.and_then(|body| match body.statements()[..] {
        [only] if body.is(Kind::Block) => only.child(Slot::Value),
        _ => Some(body),
    });
    is_end(callback) || call.and_then(Node::callee).is_some_and(is_end)
}

/// For a path with no `end()`: one before its exit, or else all of them anew.
pub fn complete<'t>(scene: &Scene<'t>, site: &Site<'t>) -> Vec<Patch> {
    let before_exit = site.handle.statement().filter(|it| it.is_exit() && it.is_inert()).map(|exit| {
        let mut patch = Patch::default();
        let call = end_call(&mut patch, exit.scope());
        patch.before(exit, &format!("{call}{END}"));
        patch
    });
    before_exit.into_iter().chain(remove(scene)).collect()
}

/// Adds the work to what the handler's `Promise.allSettled(…).finally(() => end())` waits for.
pub fn join<'t>(scene: &Scene<'t>, works: &[Work<'t>]) -> Option<Patch> {
    let function = scene.function()?;
    let ends = |call: &Node| call.is_reaction() && call.arguments().into_iter().any(only_ends);
    let gather = function.walk().filter(ends).filter_map(Node::receiver).find(|call| call.arguments().len() == 1)?;
    let (gathered, statements) = (gather.child(Slot::Argument)?, function.block()?.statements());
    let mut patch = Patch::default();
    if gathered.is(Kind::Array) {
        let limit = statements.iter().find(|statement| statement.holds(gather))?.start();
        if works.iter().any(|work| function.holds(work.expression) && work.expression.start() > gather.start()) {
            return None;
        }
        let kept = Kept::keep(&mut patch, scene, Place { function, limit }, works)?;
        patch.extend_list(gathered.children().next_back()?, &kept.elements());
        kept.declare(&mut patch, *statements.first()?);
    } else {
        let list = gathered.origin().declaration()?;
        let sees_list =
            |work: &Work| list.statement().and_then(Node::parent).is_some_and(|it| it.holds(work.expression));
        works.iter().try_for_each(|work| push(&mut patch, list.name(), work).filter(|()| sees_list(work)))?;
    }
    Some(patch)
}

/// Takes out the handler's calls of `end()`, so that the next patch can put one in the right place.
pub fn remove(scene: &Scene) -> Option<Patch> {
    let function = scene.function()?;
    let mentions = |scope: Node<'_>| scope.walk().any(is_end);
    let scope = if mentions(function) { function } else { function.tree.root() };
    let mut patch = Patch::preparation();
    for mention in scope.walk().filter(|&node| is_end(node) && node.slot() != Slot::Target) {
        let callback =
            std::iter::once(mention).chain(mention.function()).rfind(|&it| only_ends(it) && it.passed_to().is_some());
        match callback {
            Some(callback) => remove_callback(&mut patch, callback)?,
            None => remove_statement(&mut patch, mention.call()?.within(Kind::ExpressionStatement)?),
        }
    }
    Some(patch)
}

fn remove_callback(patch: &mut Patch, callback: Node) -> Option<()> {
    let call = callback.passed_to()?;
    let statement = call.within(Kind::ExpressionStatement);
    let waited = call.receiver().filter(|_| call.is_reaction() && call.arguments().into_iter().all(only_ends));
    let starts_nothing =
        |it: Node| it.is_inert() || (it.is_combinator() && it.arguments().iter().all(|it| it.is_inert()));
    match (waited, statement) {
        (None, Some(statement)) if call.is_timer() => remove_statement(patch, statement),
        (Some(waited), Some(statement)) if starts_nothing(waited) => remove_statement(patch, statement),
        (Some(waited), _) => patch.unwrap(call, waited),
        (None, _) => patch.replace(callback, "() => {}"),
    }
    Some(())
}

/// A `finally` that is left empty goes as well, if a `catch` keeps its `try` whole.
fn remove_statement(patch: &mut Patch, statement: Node) {
    let block = statement.parent().filter(|block| block.slot() == Slot::Finalizer && block.children().count() == 1);
    let clauses: Vec<_> = block.and_then(Node::parent).into_iter().flat_map(Node::children).collect();
    match clauses[..] {
        [_, .., caught, finalizer] => patch.replace_in(statement, caught.end()..finalizer.end(), ""),
        _ => patch.remove(statement),
    }
}
