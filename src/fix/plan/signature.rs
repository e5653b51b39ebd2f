//! What a function's declaration says, and the edits that make it `async`.

use crate::base::lines::Lines;
use crate::base::paths;
use crate::fix::text::{Patch, overload_signatures};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};
use std::ops::Range;

/// The name by which other code would call the function.
pub fn name(function: Syntax) -> Option<&'static str> {
    let owner = function.wrapped().parent()?;
    let name = match owner.kind() {
        Kind::Declaration | Kind::Declarator | Kind::Assignment => owner.child(Slot::Target)?.name(),
        Kind::Property => owner.name(),
        _ => "",
    };
    Some(name).filter(|name| !matches!(*name, "" | "exports"))
}

/// What a message calls the function.
pub fn title(function: Syntax) -> String {
    name(function).map_or_else(|| format!("the function at {}", place(function)), |name| format!("`{name}()`"))
}

/// `FILE:LINE`.
pub fn place(node: Syntax) -> String {
    format!("{}:{}", paths::display(&node.tree.path), Lines::new(&node.tree.text).line(node.start()))
}

/// Whether the function's callers get a promise as it is.
pub fn returns_promise(function: Syntax) -> bool {
    let ends_in_return = function.block().is_none_or(|body| body.children().next_back().is_some_and(Syntax::is_exit));
    function.child(Slot::ReturnType).is_some_and(|annotation| annotation.text().starts_with("Promise<"))
        || (ends_in_return
            && !function.returned().is_empty()
            && function.returned().iter().all(|it| it.is_evident_promise()))
}

/// Adds `async`, and makes the return types that are written beside the function promises.
pub fn add_async(patch: &mut Patch, function: Syntax) -> Option<()> {
    if !patch.add_async(function, function.async_at()?) {
        return Some(());
    }
    let overloads = declaration(function).into_iter().flat_map(overload_signatures);
    let signatures = overloads.filter_map(|overload| overload.walk().find(|it| it.is(Kind::Function)));
    let annotations = signatures.chain([function]).filter_map(|it| it.child(Slot::ReturnType)).map(Syntax::range);
    for range in annotations.chain(variable_type(function).and_then(|range| return_type(function, range))) {
        let annotation = &function.tree.text[range.clone()];
        if annotation.contains(" is ") || annotation.starts_with("asserts ") {
            return None;
        }
        if !annotation.starts_with("Promise<") {
            patch.replace_in(function, range, &format!("Promise<{annotation}>"));
        }
    }
    Some(())
}

/// Whether an interface, a base class or a named type says what the function returns.
pub fn is_declared_elsewhere(function: Syntax) -> bool {
    let class = function.within(Kind::Property).and_then(|method| method.within(Kind::Class));
    let is_heritage = |node: Syntax| node.slot() == Slot::Heritage || node.is(Kind::Type);
    let is_part = |node: &Syntax| matches!(node.kind(), Kind::Wrapper | Kind::Property | Kind::Object);
    let mut wholes = std::iter::once(function).chain(function.ancestors().take_while(is_part));
    let is_typed = |node: Syntax| {
        let is_asserted = node.is(Kind::Wrapper) && !["!", ")", " const"].iter().any(|end| node.text().ends_with(end));
        let is_editable = |range| node == function && return_type(function, range).is_some();
        let is_typed_result = node.is_returned() && node.scope().child(Slot::ReturnType).is_some();
        is_asserted || is_typed_result || variable_type(node).is_some_and(|range| !is_editable(range))
    };
    function.tree.is_typescript() && (class.is_some_and(|it| it.children().any(is_heritage)) || wholes.any(is_typed))
}

/// The statement or the class member that declares the function.
fn declaration(function: Syntax) -> Option<Syntax> {
    let owner =
        function.parent().filter(|it| matches!(it.kind(), Kind::Declaration | Kind::Property | Kind::Specifier))?;
    Some(owner.within(Kind::Export).unwrap_or(owner))
}

/// The annotation of the variable or the field that this is the value of.
fn variable_type(value: Syntax) -> Option<Range<usize>> {
    let name = value.parent().filter(|it| it.is(Kind::Declarator) || it.is(Kind::Property))?.child(Slot::Target)?;
    let between = value.tree.text.get(name.end()..value.start())?;
    let annotation = between.trim_end().strip_suffix('=')?.trim_end();
    Some(name.end() + annotation.find(':')? + 1..name.end() + annotation.len())
}

/// `T` of an annotation `(…) => T`, if it has no other arrow.
fn return_type(function: Syntax, annotation: Range<usize>) -> Option<Range<usize>> {
    let (parameters, result) = function.tree.text[annotation.clone()].split_once("=>")?;
    let is_plain = parameters.trim_start().starts_with('(') && !parameters.contains("((") && !result.contains("=>");
    is_plain.then(|| annotation.end - result.trim_start().len()..annotation.end)
}
