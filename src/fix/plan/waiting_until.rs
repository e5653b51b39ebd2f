//! `--wait-until`: the work is handed to the platform's keep-alive function.

use super::ending::gathered;
use super::gathering::Finish;
use super::helper;
use crate::base::keep_alive::{Access, KeepAlive};
use crate::base::{input, paths};
use crate::fix::context::FixContext;
use crate::fix::text::{END, Patch};
use crate::fix::work::{Hold, Work};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};

const WAIT_UNTIL_TYPE: &str = "{ waitUntil(promise: Promise<unknown>): void }";

pub fn candidates(context: &FixContext, works: &[Work]) -> Vec<Patch> {
    let mut patches = Vec::new();
    // While modules load there is no request to keep alive.
    for work in works.iter().filter(|work| work.expression.function().is_some()) {
        let apis = apis_for(context, work.expression);
        patches.extend(apis.iter().filter_map(|&api| in_place_of_idle_call(context, api, work)));
        patches.extend(helper::find(context).into_iter().filter_map(|helper| helper::call(context, helper, work)));
        patches.extend(apis.iter().filter_map(|&api| in_place(context, api, work)));
    }
    let Some((function, body)) = context.function().and_then(|it| Some((it, it.child(Slot::Body)?))) else {
        return patches;
    };
    let mut access = Patch::default();
    if let Some(code) = apis_for(context, body).into_iter().find_map(|api| reach(&mut access, context, api, body)) {
        for mut patch in gathered(context, function, works, Finish::KeepAlive(&code)) {
            if !patch.prepares {
                patch.include(&access);
            }
            patches.push(patch);
        }
    }
    patches
}

/// The APIs that work for the handler, first any that the file of `place` imports already.
fn apis_for(context: &FixContext, place: Syntax) -> Vec<KeepAlive> {
    let is_imported = |api: KeepAlive| match api.access() {
        Access::Import { name, from, .. } => {
            place.tree.root().walk().any(|it| it.name() == name && it.module() == Some(from))
        }
        _ => false,
    };
    let mut apis = context.handler.keep_alive();
    apis.sort_by_key(|&api| !is_imported(api));
    apis
}

fn in_place(context: &FixContext, api: KeepAlive, work: &Work) -> Option<Patch> {
    if matches!(work.hold, Hold::Stored(_)) {
        return None;
    }
    let mut patch = Patch::default();
    let function = reach(&mut patch, context, api, work.expression)?;
    let (open, close) = match (work.many, work.shared, may_be_no_promise(context, work)) {
        (true, ..) => ("Promise.allSettled(", ")"),
        (false, true, _) if work.hold == Hold::Used => ("Promise.allSettled([", "])"),
        (false, _, true) => ("Promise.resolve(", ")"),
        _ => ("", ""),
    };
    // `context?.waitUntil(work())` would not even start the work where there is no context.
    if function.contains("?.") && matches!(work.hold, Hold::Dropped(_)) && work.can_be_named() {
        let name = work.name(&mut patch)?;
        patch.after(work.statement()?, &format!("{function}({open}{name}{close}){END}"));
    } else {
        work.hand_over(&mut patch, &format!("{function}({open}"), &format!("{close})"))?;
    }
    Some(patch)
}

/// The code hands the work to a `waitUntil` already, but to one that does nothing here, or not with what it is given.
fn in_place_of_idle_call(context: &FixContext, api: KeepAlive, work: &Work) -> Option<Patch> {
    let is_keep_alive = |call: &Syntax| call.called() == "waitUntil";
    let call = match work.hold {
        Hold::Named(holder) => holder.mentions().filter_map(Syntax::passed_to).find(is_keep_alive),
        _ => work.expression.passed_to().into_iter().chain([work.expression]).find(is_keep_alive),
    }?;
    let (callee, argument) = (call.callee()?, call.child(Slot::Argument)?);
    let mut patch = work.conversion.clone();
    let import = callee.declaration().and_then(Syntax::statement).filter(|it| it.is(Kind::Import));
    let only_source = import.filter(|it| it.children().count() == 2).and_then(|it| it.children().next_back());
    match (api.access(), only_source) {
        (Access::Import { name: "waitUntil", from, .. }, Some(source)) if source.name() != from => {
            patch.replace_in(source, source.start() + 1..source.end() - 1, from);
            note_dependency(&mut patch, call, from);
        }
        _ => {
            let function = reach(&mut patch, context, api, call)?;
            if function != callee.text() {
                let opening = call.tree.text[callee.end()..argument.start()].find('(')?;
                patch.replace_in(call, call.start()..callee.end() + opening, &function);
            } else if patch.edits.is_empty() {
                patch.wrap(argument, "Promise.resolve(", ")");
            }
        }
    }
    Some(patch)
}

/// Whether it may be `undefined`, or a query builder's thenable, which keep-alive functions do not all take.
fn may_be_no_promise(context: &FixContext, work: &Work) -> bool {
    let expression = work.expression;
    let is_on_builder = |link: Syntax| {
        let is_own = !context.calls().callees(link).iter().all(|edge| link.holds(edge.function));
        !is_own && link.receiver().is_some_and(|receiver| receiver.is(Kind::Call))
    };
    let first_step = expression.links().find(|link| link.called() != "then");
    let is_thenable =
        expression.called() == "then" && first_step.is_some_and(|it| !it.is_evident_promise() && is_on_builder(it));
    !work.conversion.wraps(expression)
        && (is_thenable
            || expression.is(Kind::Choice)
            || expression.links().filter_map(Syntax::callee).any(|it| it.text().contains("?.")))
}

/// The code for a keep-alive function at `place`; the patch gets the import, declaration or parameter that it needs.
fn reach(patch: &mut Patch, context: &FixContext, api: KeepAlive, place: Syntax) -> Option<String> {
    match api.access() {
        Access::Import { name, from, member } => {
            note_dependency(patch, place, from);
            if api == KeepAlive::NextAfter && !context.handler.entry_files().any(|file| *file == place.tree.path) {
                let file = paths::display(&place.tree.path);
                patch.notes.push(format!("after() throws outside a request; mind any script or test that uses {file}"));
            }
            Some(patch.import(place.tree, name, from) + member)
        }
        Access::Global(expression) => {
            declare_global(patch, place, expression);
            Some(expression.into())
        }
        Access::Parameter => {
            let is_page = context.handler.export.starts_with("onRequest");
            let is_method = |function: &Syntax| {
                let owner = function.within(Kind::Property).and_then(|method| method.within(Kind::Object));
                owner.is_some() && owner == context.export()
            };
            let own = || context.function().filter(|function| function.holds(place));
            let (handler, signature) = match api {
                KeepAlive::NetlifyContext => (own()?, &["request", "context"][..]),
                _ if is_page => (own()?, &["context"][..]),
                _ => (place.functions().find(is_method)?, &["request", "env", "ctx"][..]),
            };
            Some(context_parameter(patch, handler, place, signature)? + ".waitUntil")
        }
        Access::Framework(_) => None,
    }
}

/// Tells TypeScript of the global that `expression` begins with, unless the file shows that it knows it.
fn declare_global(patch: &mut Patch, place: Syntax, expression: &str) {
    let (root, name) = (place.tree.root(), expression.split('.').next().unwrap_or(expression));
    let is_known = root.walk().any(|it| it.is(Kind::Identifier) && it.name() == name)
        || ["edge-runtime.d.ts", "@netlify/functions"].iter().any(|types| place.tree.text.contains(types));
    if place.tree.is_typescript() && !is_known {
        let is_nested = expression.contains("context?");
        let shape = if is_nested { format!("{{ context: {WAIT_UNTIL_TYPE} | null }}") } else { WAIT_UNTIL_TYPE.into() };
        patch.below_imports(root, &format!("declare const {name}: {shape}{END}"));
    }
}

/// The name of the handler's last parameter, of those in `signature`; any that it leaves out are added.
fn context_parameter(patch: &mut Patch, handler: Syntax, place: Syntax, signature: &[&str]) -> Option<String> {
    let parameters = handler.parameters();
    if let Some(&context) = parameters.get(signature.len() - 1) {
        let is_other =
            |node: Syntax| node.is(Kind::Identifier) && node.name() == context.name() && !node.same_variable(context);
        let is_shadowed = handler.walk().any(|node| is_other(node) && node.reach().holds(place));
        return (context.is(Kind::Identifier) && !is_shadowed).then(|| context.name().into());
    }
    let text = &handler.tree.text;
    let head_end = handler.child(Slot::ReturnType).or(handler.child(Slot::Body))?.start();
    let close = text[handler.start()..head_end].rfind(')').map(|at| handler.start() + at);
    let mut added = Vec::new();
    for (position, wanted) in signature.iter().enumerate().skip(parameters.len()) {
        let is_last = position + 1 == signature.len();
        let name = patch.declare(handler, &[&if is_last { wanted.to_string() } else { format!("_{wanted}") }]);
        let annotation = match (handler.tree.is_typescript(), is_last) {
            (false, _) => String::new(),
            (true, false) => ": unknown".into(),
            (true, true) => format!(": {WAIT_UNTIL_TYPE}"),
        };
        added.push((name, annotation));
    }
    let list = added.iter().map(|(name, annotation)| format!("{name}{annotation}")).collect::<Vec<_>>().join(", ");
    match close {
        Some(close) => {
            let at = text[..close].trim_end().trim_end_matches(',').len();
            patch.replace_in(handler, at..at, &if parameters.is_empty() { list } else { format!(", {list}") });
        }
        None => patch.wrap(*parameters.first()?, "(", &format!(", {list})")),
    }
    added.pop().map(|(name, _)| name)
}

fn note_dependency(patch: &mut Patch, place: Syntax, package: &str) {
    let has_worker_types = |dir: &std::path::Path| {
        dir.join("worker-configuration.d.ts").is_file()
            || input::skim(&dir.join("package.json")).contains("@cloudflare/workers-types")
    };
    let lacks_worker_types = || place.tree.is_typescript() && !place.tree.path.ancestors().any(has_worker_types);
    if package == "cloudflare:workers" && lacks_worker_types() {
        patch.notes.push("TypeScript needs the types of cloudflare:workers: run `npx wrangler types`".into());
    }
    // The others come with the framework or the runtime.
    if !package.starts_with('@') {
        return;
    }
    let mut manifests = place.tree.path.ancestors().filter_map(|dir| input::read_text(&dir.join("package.json")).ok());
    if !manifests.any(|manifest| manifest.contains(&format!("\"{package}\""))) {
        patch.notes.push(format!("add the package to the project: npm install {package}"));
    }
}
