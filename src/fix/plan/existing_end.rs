//! Handlers that call `end()` already, but too early or not on every path.

use super::awaiting;
use super::gathering::{Caution, cautions, settle_function};
use super::keeping::{Kept, KeptPlace, push};
use crate::fix::context::{DropSite, EndUse, FixContext};
use crate::fix::response;
use crate::fix::text::{END, Patch};
use crate::fix::work::Work;
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};

/// The code by which `function` calls the global `end`; the patch declares it if TypeScript needs that.
pub fn end_call(patch: &mut Patch, function: Syntax) -> &'static str {
    let (root, is_typed) = (function.tree.root(), function.tree.is_typescript());
    let named: Vec<_> = root.walk().filter(|node| node.is(Kind::Identifier) && node.name() == "end").collect();
    let is_in_the_way = |&name: &Syntax| !is_end(name) && (function.holds(name) || name.reach().holds(function));
    if named.iter().any(is_in_the_way) {
        return if is_typed { "(globalThis as unknown as { end(): void }).end()" } else { "globalThis.end()" };
    }
    let user = root.children().find(|statement| statement.holds(function));
    if let Some(user) = user.filter(|_| is_typed && !named.iter().any(|&name| is_end(name))) {
        patch.reserve(root, "end");
        patch.add_paragraph(user, &format!("declare function end(): void{END}"));
    }
    "end()"
}

/// Whether this is a mention of the global `end`.
fn is_end(node: Syntax) -> bool {
    let is_ambient = |statement: Syntax| statement.text().starts_with("declare ");
    match node.kind() {
        _ if node.name() != "end" => false,
        Kind::Identifier => node.is_global() || node.declaration().and_then(Syntax::statement).is_some_and(is_ambient),
        Kind::Member => node.child(Slot::Object).is_some_and(|it| matches!(it.bare().name(), "globalThis" | "global")),
        _ => false,
    }
}

/// Whether calling this expression calls `end()` and does nothing else.
fn only_ends(callback: Syntax) -> bool {
    let body = callback.child(Slot::Body).filter(|_| callback.is(Kind::Function));
    let call = body.and_then(|body| match body.statements()[..] {
        [only] if body.is(Kind::Block) => only.child(Slot::Value),
        _ => Some(body),
    });
    is_end(callback) || call.and_then(Syntax::callee).is_some_and(is_end)
}

/// For a path with no `end()`: one before its exit, or else all of them anew.
pub fn complete(context: &FixContext, site: &DropSite) -> Vec<Patch> {
    let before_exit = site.handle.statement().filter(|it| it.is_exit() && it.is_inert()).map(|exit| {
        let mut patch = Patch::default();
        let call = end_call(&mut patch, exit.scope());
        patch.before(exit, &format!("{call}{END}"));
        patch
    });
    before_exit.into_iter().chain(remove(context).filter(|_| context.end == EndUse::Own)).collect()
}

/// For work that the handler's `end()` does not wait for.
pub fn candidates(context: &FixContext, works: &[Work]) -> Vec<Patch> {
    let Some(function) = context.function() else { return Vec::new() };
    let ends = |call: &Syntax| call.is_reaction() && call.arguments().into_iter().any(only_ends);
    let gather = function.walk().filter(ends).filter_map(Syntax::receiver).find(|call| call.arguments().len() == 1);
    let mut patches = Vec::new();
    if let Some(gather) = gather.filter(|call| call.is_combinator() || call.called().starts_with("settle")) {
        let background = works.first().and_then(|work| background_around(gather, work.expression));
        patches.extend(background.into_iter().flat_map(|outer| awaiting::within(context, outer, works)));
        // What was found only once other work had been gathered is started by that work, and so comes late.
        let is_late = context.end == EndUse::Inserted || cautions(function, works) == [Caution::Repeated];
        patches.extend(join(context, gather, works, false).filter(|_| !is_late));
        patches.extend(join(context, gather, works, true));
    }
    patches.extend(delay(context, function, works));
    patches.extend(remove(context).filter(|_| context.end == EndUse::Own));
    patches
}

/// The chain around `node` that `gather` waits for, provided that the response does not.
fn background_around(gather: Syntax, node: Syntax) -> Option<Syntax> {
    let is_gathered = |name: Syntax| gather.walk().any(|it| it.same_variable(name));
    let is_background = |&outer: &Syntax| {
        let name = outer.declared_as();
        let push = outer.within(Kind::Spread).unwrap_or(outer).passed_to().filter(|call| call.called() == "push");
        let answers = response::calls_around(outer).into_iter().any(|call| outer.holds(call));
        let is_named = name.is_some_and(|name| is_gathered(name) && name.mentions().count() == 2);
        !answers && (is_named || push.and_then(Syntax::receiver).is_some_and(is_gathered))
    };
    node.ancestors().find(is_background)
}

/// Adds the work to what `Promise.allSettled(…).finally(() => end())` waits for.
fn join(context: &FixContext, gather: Syntax, works: &[Work], is_late: bool) -> Option<Patch> {
    let (function, gathered) = (context.function()?, gather.child(Slot::Argument)?);
    let statements = function.block()?.statements();
    let mut patch = Patch::default();
    let list = gathered.origin().declaration().filter(|list| list.value().is(Kind::Array));
    let is_in_sight = |list: &Syntax| {
        let scope = list.statement().and_then(Syntax::parent);
        works.iter().all(|work| scope.is_some_and(|scope| scope.holds(work.expression)))
    };
    if let Some(list) = list.filter(is_in_sight) {
        works.iter().try_for_each(|work| push(&mut patch, list.name(), work))?;
        if is_late && gather.is_combinator() {
            let settle = settle_function(&mut patch, function)?;
            patch.replace(gather, &format!("{settle}({})", list.name()));
        }
        return Some(patch);
    }
    let limit = if is_late { 0 } else { statements.iter().find(|statement| statement.holds(gather))?.start() };
    let comes_after =
        |work: &Work| work.expression.runs_in() == Some(function) && work.expression.start() > gather.start();
    let kept = Kept::keep(&mut patch, context, KeptPlace { function, limit }, works)
        .filter(|_| !works.iter().any(comes_after))?;
    match (is_late, &kept.lists[..]) {
        (false, _) => {
            patch.extend_list(gathered.children().next_back().filter(|_| gathered.is(Kind::Array))?, &kept.elements())
        }
        (true, [list]) => {
            let settle = settle_function(&mut patch, function)?;
            patch.chain(gather, &format!("then(() => {settle}({list}))"));
        }
        (true, _) => return None,
    }
    kept.declare(&mut patch, *statements.first()?);
    Some(patch)
}

/// Makes the `end();` of a `finally` wait for the work.
fn delay(context: &FixContext, function: Syntax, works: &[Work]) -> Option<Patch> {
    let mut mentions = function.walk().filter(|&node| is_end(node));
    let call = mentions.next()?.call().filter(|_| mentions.next().is_none())?;
    let guarded =
        call.within(Kind::ExpressionStatement)?.parent().filter(|it| it.slot() == Slot::Finalizer)?.parent()?;
    if guarded.parent() != function.block() || cautions(function, works) == [Caution::Repeated] {
        return None;
    }
    let mut patch = Patch::default();
    let kept = Kept::keep(&mut patch, context, KeptPlace { function, limit: guarded.start() }, works)?;
    patch.wrap(call, &format!("Promise.allSettled({}).finally(() => ", kept.iterable()), ")");
    kept.declare(&mut patch, *function.block()?.statements().first()?);
    Some(patch)
}

/// Takes out the handler's calls of `end()`, so that the next patch can put one in the right place.
pub fn remove(context: &FixContext) -> Option<Patch> {
    let function = context.function()?;
    let mentions = |scope: Syntax| scope.walk().any(is_end);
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

fn remove_callback(patch: &mut Patch, callback: Syntax) -> Option<()> {
    let call = callback.passed_to()?;
    let statement = call.within(Kind::ExpressionStatement);
    let waited = call.receiver().filter(|_| call.is_reaction() && call.arguments().into_iter().all(only_ends));
    let starts_nothing =
        |it: Syntax| it.is_inert() || (it.is_combinator() && it.arguments().iter().all(|it| it.is_inert()));
    match (waited, statement) {
        (None, Some(statement)) if call.is_timer() => remove_statement(patch, statement),
        (Some(waited), Some(statement)) if starts_nothing(waited) => remove_statement(patch, statement),
        (Some(waited), _) => patch.unwrap(call, waited),
        (None, _) => patch.replace(callback, "() => {}"),
    }
    Some(())
}

/// A `finally` that is left empty goes as well, if a `catch` keeps its `try` whole.
fn remove_statement(patch: &mut Patch, statement: Syntax) {
    let block = statement.parent().filter(|block| block.slot() == Slot::Finalizer && block.children().count() == 1);
    let clauses: Vec<_> = block.and_then(Syntax::parent).into_iter().flat_map(Syntax::children).collect();
    match clauses[..] {
        [_, .., caught, finalizer] => patch.replace_in(statement, caught.end()..finalizer.end(), ""),
        _ => patch.remove(statement),
    }
}
