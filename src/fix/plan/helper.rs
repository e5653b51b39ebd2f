//! A function of the project's own that hands its argument to a keep-alive API, such as `runInBackground(work)`.

use super::signature;
use super::specifier::specifier;
use crate::base::keep_alive::{Access, KeepAlive};
use crate::fix::context::FixContext;
use crate::fix::text::{Patch, Style};
use crate::fix::work::{PromiseUse, Work};
use crate::semantic::calls::{Edge, How, Syntax};
use crate::semantic::tree::{Kind, Slot};

pub fn find(context: &FixContext) -> Vec<Syntax> {
    let modules = context.project.modules_with(&["waitUntil", "after("]);
    let nodes = modules.iter().flat_map(|module| module.tree.root().own_nodes());
    nodes.filter(|&node| node.is(Kind::Function) && is_helper(context, node)).collect()
}

/// Whether the function takes some work, and calls an API that works for this handler.
fn is_helper(context: &FixContext, function: Syntax) -> bool {
    !function.own_nodes().any(|node| node.is(Kind::Await))
        && function.returned().into_iter().all(|value| calls_api(context, value))
        && function.own_nodes().any(|node| calls_api(context, node))
        && function.parameters().into_iter().filter(|&it| takes_work(it)).count() == 1
}

/// Whether the platform waits for what is passed to this call, be it of an API or of a helper.
pub fn keeps_alive(context: &FixContext, call: Syntax) -> bool {
    let is_of_helper = |edge: &Edge| edge.how == How::Called && is_helper(context, edge.function);
    calls_api(context, call) || context.calls().callees(call).iter().any(is_of_helper)
}

fn calls_api(context: &FixContext, call: Syntax) -> bool {
    let is_called = |api: KeepAlive| match api.access() {
        Access::Import { from, .. } => call.origin().module() == Some(from),
        Access::Global(expression) => {
            expression.split('.').next().is_some_and(|name| call.scope().text().contains(name))
        }
        Access::Parameter | Access::Framework(_) => call.receiver().is_some(),
    };
    matches!(call.called(), "waitUntil" | "after") && context.handler.honoured_keep_alives().into_iter().any(is_called)
}

fn takes_work(parameter: Syntax) -> bool {
    let is_work = |mention: Syntax| {
        let is_handed_on = |call: Syntax| matches!(call.called(), "waitUntil" | "after" | "resolve" | "then");
        mention.call().is_some()
            || mention.next_link().is_some_and(Syntax::is_reaction)
            || mention.passed_to().is_some_and(is_handed_on)
    };
    parameter.mentions().any(is_work)
}

/// What is written after a parameter's name, up to the next one.
fn annotation(parameter: Syntax) -> &'static str {
    let next = parameter.parent().and_then(|function| function.children().find(|it| it.start() >= parameter.end()));
    &parameter.tree.text[parameter.end()..next.map_or(parameter.end(), Syntax::start)]
}

/// Hands the work to the helper.
pub fn call(context: &FixContext, helper: Syntax, work: &Work) -> Option<Patch> {
    if !matches!(work.usage, PromiseUse::Dropped(_)) || work.many || helper.holds(work.expression) {
        return None;
    }
    let mut patch = Patch::default();
    let name = name_at(&mut patch, context, helper, work.expression)?;
    let parameters = helper.parameters();
    let position = parameters.iter().position(|&it| takes_work(it))?;
    let is_optional = |parameter: &Syntax| parameter.is(Kind::Default) || annotation(*parameter).starts_with('?');
    let other = |parameter: Syntax| argument(parameter, work.expression);
    let before: Vec<_> = parameters[..position].iter().map(|&it| Some(other(it)? + ", ")).collect::<Option<_>>()?;
    let required = parameters[position + 1..].iter().take_while(|it| !is_optional(it));
    let after: Vec<_> = required.map(|&it| Some(format!(", {}", other(it)?))).collect::<Option<_>>()?;
    let taken = parameters[position];
    let is_run = |mention: Syntax| mention.call().is_some() || mention.passed_to().is_some_and(Syntax::is_reaction);
    let arrow = match taken.mentions().any(is_run) || annotation(taken).contains("=>") {
        true => can_be_put_off(work.expression).then_some("() => ")?,
        false => "",
    };
    work.hand_over(&mut patch, &format!("{name}({}{arrow}", before.concat()), &format!("{})", after.concat()))?;
    Some(patch)
}

/// What the file of `place` calls the helper; the patch gets any import that it needs.
fn name_at(patch: &mut Patch, context: &FixContext, helper: Syntax, place: Syntax) -> Option<String> {
    let name = signature::name(helper)?;
    if helper.same_file(place) {
        return Some(name.into());
    }
    let is_export =
        |node: Syntax| node.is(Kind::Export) || node.text().trim_start_matches("module.").starts_with("exports");
    let mentions = helper.tree.root().walk().filter(|node| node.name() == name && node.function().is_none());
    mentions.flat_map(Syntax::ancestors).find(|&node| node.is_listed() && is_export(node))?;
    Some(patch.import(place.tree, name, &specifier(context.project, place.tree, &helper.tree.path)?))
}

/// A variable of the parameter's name that is in scope, or else a label that says what the work is.
fn argument(parameter: Syntax, work: Syntax) -> Option<String> {
    let name = parameter.name();
    let is_untyped_label = matches!(name, "label" | "name" | "tag" | "description" | "what");
    if annotation(parameter).trim_start_matches([':', ' ']).starts_with("string") || is_untyped_label {
        return Some(Style::of(work.tree).quoted(label(work)));
    }
    let mut in_scope = work.functions().flat_map(Syntax::parameters).flat_map(Syntax::declared_names);
    in_scope.any(|variable| variable.name() == name).then(|| name.into())
}

/// The function that is called or, as `fetch` says little, the one that calls it.
fn label(work: Syntax) -> &'static str {
    let is_telling = |link: &Syntax| !link.is_reaction() && !link.called().is_empty() && !link.origin().is_global();
    let called = work.links().find(is_telling).map(Syntax::called);
    called.or_else(|| work.functions().find_map(signature::name)).unwrap_or("background work")
}

/// Whether the expression means the same inside an arrow that runs later.
fn can_be_put_off(expression: Syntax) -> bool {
    let is_assigned = |mention: Syntax| mention.is_changed_here() && !expression.holds(mention);
    // TypeScript forgets inside a function what a condition has shown of a field.
    let is_narrowed = |field: Syntax| {
        let is_tested =
            |it: Syntax| it.slot() == Slot::Test || it.within(Kind::If).or(it.within(Kind::Other)).is_some();
        let is_same = |it: &Syntax| it.is(Kind::Member) && it.end() <= expression.start() && it.text() == field.text();
        let may_narrow = |it: Syntax| is_tested(it) || it.within(Kind::Choice).is_some();
        expression.tree.is_typescript() && expression.scope().walk().filter(is_same).any(may_narrow)
    };
    !expression.own_nodes().any(|node| match node.kind() {
        Kind::Await => true,
        Kind::Identifier => node.mentions().any(is_assigned),
        Kind::Member => is_narrowed(node),
        _ => false,
    })
}
