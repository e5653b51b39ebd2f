//! `--wait-until`: the work is handed to the platform's keep-alive function.

use super::ending::gathered;
use super::gathering::Finish;
use crate::base::handler::{Handler, Platform};
use crate::base::input;
use crate::fix::context::FixContext;
use crate::fix::text::Patch;
use crate::fix::work::{Hold, Work};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};

/// Netlify gives no context with `waitUntil` to a function that is written for Lambda.
pub fn is_lambda_style(handler: &Handler) -> bool {
    handler.platform == Platform::Netlify && handler.export == "handler"
}

pub fn can_keep_alive(handler: &Handler) -> bool {
    matches!(handler.platform, Platform::Vercel | Platform::Next | Platform::Netlify | Platform::Cloudflare)
        && !is_lambda_style(handler)
}

pub fn candidates(context: &FixContext, works: &[Work]) -> Vec<Patch> {
    let mut patches: Vec<_> = works.iter().filter_map(|work| in_place(context, work)).collect();
    let mut access = Patch::default();
    let handler =
        context.function().and_then(|it| Some((it, keep_alive(&mut access, context, it.child(Slot::Body)?)?)));
    if let Some((function, keep_alive)) = handler {
        for mut patch in gathered(context, function, works, Finish::KeepAlive(&keep_alive)) {
            if !patch.prepares {
                patch.include(&access);
            }
            patches.push(patch);
        }
    }
    patches
}

fn in_place(context: &FixContext, work: &Work) -> Option<Patch> {
    // While modules load there is no request to keep alive.
    work.expression.function().filter(|_| !matches!(work.hold, Hold::Stored(_)))?;
    let mut patch = Patch::default();
    let function = keep_alive(&mut patch, context, work.expression)?;
    let (open, close) = match (work.many, work.shared, may_be_no_promise(work)) {
        (true, ..) => ("Promise.allSettled(", ")"),
        (false, true, _) if work.hold == Hold::Used => ("Promise.allSettled([", "])"),
        (false, _, true) => ("Promise.resolve(", ")"),
        _ => ("", ""),
    };
    work.hand_over(&mut patch, &format!("{function}({open}"), &format!("{close})"))?;
    Some(patch)
}

fn may_be_no_promise(work: &Work) -> bool {
    work.expression.is(Kind::Choice)
        || work.expression.links().filter_map(Syntax::callee).any(|it| it.text().contains("?."))
}

/// The code for the keep-alive function at `place`; the patch gets the import or parameter that it needs.
fn keep_alive(patch: &mut Patch, context: &FixContext, place: Syntax) -> Option<String> {
    let handler = context.function().filter(|function| function.holds(place));
    match context.handler.platform {
        Platform::Vercel => {
            note_dependency(patch, place, "@vercel/functions");
            Some(patch.import(place.tree, "waitUntil", "@vercel/functions"))
        }
        Platform::Next => Some(patch.import(place.tree, "after", "next/server")),
        Platform::Netlify => {
            let parameter = context_parameter(patch, handler?, place, &["request", "context"])?;
            Some(format!("{parameter}.waitUntil"))
        }
        Platform::Cloudflare => {
            let is_method = |function: &Syntax| {
                let owner = function.within(Kind::Property).and_then(|method| method.within(Kind::Object));
                owner.is_some() && owner == context.export()
            };
            let parameter = match handler.filter(|_| context.handler.export.starts_with("onRequest")) {
                Some(page) => context_parameter(patch, page, place, &["context"]),
                None => place
                    .functions()
                    .find(is_method)
                    .and_then(|it| context_parameter(patch, it, place, &["request", "env", "ctx"])),
            };
            Some(match parameter {
                Some(parameter) => format!("{parameter}.waitUntil"),
                None => patch.import(place.tree, "waitUntil", "cloudflare:workers"),
            })
        }
        _ => None,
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
            (false, _) => "",
            (true, false) => ": unknown",
            (true, true) => ": { waitUntil(promise: Promise<unknown>): void }",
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
    let mut manifests = place.tree.path.ancestors().filter_map(|dir| input::read_text(&dir.join("package.json")).ok());
    if !manifests.any(|manifest| manifest.contains(&format!("\"{package}\""))) {
        patch.notes.push(format!("add the package to the project: npm install {package}"));
    }
}
