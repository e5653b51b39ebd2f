//! How code gets at a keep-alive API: the import, the declaration or the parameter that it needs.

use crate::base::keep_alive::{Access, KeepAlive};
use crate::base::{input, paths};
use crate::fix::context::FixContext;
use crate::fix::text::{END, Patch};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};

const WAIT_UNTIL_TYPE: &str = "{ waitUntil(promise: Promise<unknown>): void }";

/// The APIs that work for the handler, first any that the file of `place` imports already.
pub fn apis_for(context: &FixContext, place: Syntax) -> Vec<KeepAlive> {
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

/// The code for a keep-alive function at `place`; the patch gets the import, declaration or parameter that it needs.
pub fn reach(patch: &mut Patch, context: &FixContext, api: KeepAlive, place: Syntax) -> Option<String> {
    match api.access() {
        Access::Import { name, from, member } => {
            note_dependency(patch, place, from);
            if api == KeepAlive::NextAfter && !context.handler.entry_files().any(|file| *file == place.tree.path) {
                let file = paths::display(&place.tree.path);
                patch
                    .general_notes
                    .insert(format!("after() throws outside a request; mind any script or test that uses {file}"));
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

pub fn note_dependency(patch: &mut Patch, place: Syntax, package: &str) {
    let has_worker_types = |dir: &std::path::Path| {
        dir.join("worker-configuration.d.ts").is_file()
            || input::skim(&dir.join("package.json")).contains("@cloudflare/workers-types")
    };
    let lacks_worker_types = || place.tree.is_typescript() && !place.tree.path.ancestors().any(has_worker_types);
    if package == "cloudflare:workers" && lacks_worker_types() {
        patch.general_notes.insert("TypeScript needs the types of cloudflare:workers: run `npx wrangler types`".into());
    }
    // The others come with the framework or the runtime.
    if !package.starts_with('@') {
        return;
    }
    let mut manifests = place.tree.path.ancestors().filter_map(|dir| input::read_text(&dir.join("package.json")).ok());
    if !manifests.any(|manifest| manifest.contains(&format!("\"{package}\""))) {
        patch.general_notes.insert(format!("add the package to the project: npm install {package}"));
    }
}
